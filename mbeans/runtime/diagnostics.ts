import { Attribute, MBean, Operation } from '../../src/jmx/model/decorators';
import type { OperationOptions } from '../../src/jmx/model/options';
import { Max, Min } from '../../src/jmx/model/validators';
import type { DiagnosticFiles } from './diagnostic-files';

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
  description: 'Writes profiles, snapshots and reports in the data folder',
})
export class Diagnostics {
  readonly #stateFolder: string | undefined;
  readonly #keepAlive: boolean;
  #loaded: DiagnosticFiles | undefined;

  constructor(stateFolder: string | undefined, keepAlive: boolean) {
    this.#stateFolder = stateFolder;
    this.#keepAlive = keepAlive;
  }

  @Attribute({ description: 'The files written so far, oldest first', type: [String], roles: ['admin'] })
  async getFiles(): Promise<string[]> {
    return this.#stateFolder ? this.#files.list() : [];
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

  /** Cuts a running profile short, and waits for its file. */
  async close(): Promise<void> {
    await this.#loaded?.close();
  }

  get #files(): DiagnosticFiles {
    if (!this.#stateFolder) throw new Error('Diagnostics need a data folder that can be written');
    const files = require('./diagnostic-files') as typeof import('./diagnostic-files');
    return (this.#loaded ??= new files.DiagnosticFiles(this.#stateFolder, this.#keepAlive));
  }
}
