import { Attribute, MBean, Operation, type OperationOptions } from '../../src/authoring';
import { Max, Min } from '../../src/jmx/model/validators';

/** Each method but `list` writes a file, and gives its path. */
export interface DiagnosticWriter {
  list(): Promise<string[]>;
  cpuProfile(milliseconds: number): Promise<string>;
  heapSnapshot(): Promise<string>;
  report(): Promise<string>;
}

function writes(description: string): OperationOptions {
  return {
    description: `${description}, and returns the file's path`,
    impact: 'ACTION',
    roles: ['admin'],
    params: [],
    returns: { type: String },
  };
}

@MBean('nodejs:type=Diagnostics', {
  className: 'Diagnostics',
  description: 'Writes profiles, snapshots and reports in the data folder',
})
export class Diagnostics {
  readonly #files: DiagnosticWriter;

  constructor(files: DiagnosticWriter) {
    this.#files = files;
  }

  @Attribute({ description: 'The files written so far, oldest first', type: [String], roles: ['admin'] })
  getFiles(): Promise<string[]> {
    return this.#files.list();
  }

  @Operation({
    ...writes('Profiles the CPU'),
    params: [
      {
        name: 'seconds',
        description: 'How long to profile: 5 by default',
        type: Number,
        optional: true,
        constraints: [Min(0.1), Max(600)],
      },
    ],
  })
  cpuProfile(seconds = 5): Promise<string> {
    return this.#files.cpuProfile(seconds * 1000);
  }

  @Operation(writes('Takes a heap snapshot, which stops the process meanwhile and holds its secrets'))
  heapSnapshot(): Promise<string> {
    return this.#files.heapSnapshot();
  }

  @Operation(writes("Writes Node's diagnostic report, without the environment and the command line"))
  report(): Promise<string> {
    return this.#files.report();
  }
}
