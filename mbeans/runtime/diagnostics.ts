import { Attribute, MBean, Operation, type OperationOptions } from '../../src/authoring';
import type { DiagnosticFiles } from '../../src/diagnostics/files';
import { Max, Min } from '../../src/jmx/model/validators';
import { memoryLeft } from './process-limits';

type Param = NonNullable<OperationOptions['params']>[number];

/** The further memory that a snapshot takes, in heaps: for mixed objects, and for nothing but the smallest. */
const SNAPSHOT_COST = { usual: 9, most: 20 };
const REPLY_TIME = 100;

const SECONDS: Param = {
  name: 'seconds',
  description: 'How long to profile: 5 by default',
  type: Number,
  optional: true,
  constraints: [Min(0.1), Max(600)],
};
const FILE: Param = { name: 'name', description: "The file's name", type: String };

/** Each call is a line in the audit log, unless its impact is `INFO`. */
function forAdmins(description: string, params: Param[], type: Param['type']): OperationOptions {
  return { description, impact: 'ACTION', roles: ['admin'], params, returns: { type } };
}

const writes = (what: string, ...params: Param[]): OperationOptions =>
  forAdmins(`${what}, and returns the file's path`, params, String);
const starts = (what: string, ...params: Param[]): OperationOptions =>
  forAdmins(`${what}, and returns the file's name at once`, params, String);

@MBean('nodejs:type=Diagnostics', {
  className: 'Diagnostics',
  description: 'Writes profiles, snapshots and reports in the data folder',
})
export class Diagnostics {
  readonly #files: () => DiagnosticFiles;

  constructor(files: () => DiagnosticFiles) {
    this.#files = files;
  }

  @Attribute({ description: 'The files written so far, oldest first', type: [String], roles: ['admin'] })
  async getFiles(): Promise<string[]> {
    return this.#files().folder.paths();
  }

  @Operation(writes('Profiles the CPU', SECONDS))
  cpuProfile(seconds = 5): Promise<string> {
    return this.#files().cpuProfile(seconds * 1000);
  }

  @Operation(writes('Takes a heap snapshot, which stops the process meanwhile and holds its secrets'))
  heapSnapshot(): Promise<string> {
    return this.#files().heapSnapshot().written;
  }

  @Operation(writes("Writes Node's diagnostic report, without the environment and the command line"))
  report(): Promise<string> {
    return this.#files().report().written;
  }

  @Operation(starts('Starts a profile of the CPU', SECONDS))
  startCpuProfile(seconds = 5): Promise<string> {
    return this.#files().startProfile('cpuprofile', seconds * 1000);
  }

  @Operation(starts('Starts a profile of the allocations that stay alive', SECONDS))
  startAllocationProfile(seconds = 5): Promise<string> {
    return this.#files().startProfile('heapprofile', seconds * 1000);
  }

  @Operation(
    starts("Starts a heap snapshot unless it could pass the container's memory limit", {
      name: 'force',
      description: 'Take it even so',
      type: Boolean,
      optional: true,
    }),
  )
  startHeapSnapshot(force = false): string {
    if (!force) checkRoomForSnapshot();
    return this.#files().heapSnapshot(REPLY_TIME).name;
  }

  @Operation(
    forAdmins(
      "Ends a profile now or awaits a snapshot, and gives the file's name, size and time",
      [FILE],
      Object,
    ),
  )
  finish(name: string): Promise<object> {
    return this.#files().finish(name);
  }

  @Operation({
    ...forAdmins("Lists each file's name, size and time, oldest first", [], [Object]),
    impact: 'INFO',
  })
  listFiles(): object[] {
    return this.#files().folder.list();
  }

  @Operation(
    forAdmins("Starts a download, and gives a handle for readFile and the file's size", [FILE], Object),
  )
  openFile(name: string): Promise<object> {
    const { folder, downloads } = this.#files();
    return downloads.open(folder.find(name).path);
  }

  @Operation({
    ...forAdmins(
      "Gives a download's next piece, in base64",
      [{ name: 'handle', description: 'From openFile', type: String }],
      String,
    ),
    impact: 'INFO',
  })
  readFile(handle: string): Promise<string> {
    return this.#files().downloads.read(handle);
  }

  @Operation(forAdmins('Deletes a file', [FILE], null))
  deleteFile(name: string): void {
    this.#files().folder.delete(name);
  }
}

function checkRoomForSnapshot(): void {
  const left = memoryLeft();
  const { heapUsed } = process.memoryUsage();
  if (left === null || heapUsed * SNAPSHOT_COST.most <= left) return;
  const [heap, usual, most, room] = [
    heapUsed,
    heapUsed * SNAPSHOT_COST.usual,
    heapUsed * SNAPSHOT_COST.most,
    left,
  ].map((bytes) => `${Math.round(bytes / 2 ** 20)} MiB`);
  const message =
    `A snapshot of this heap of ${heap} takes about ${usual} more, and up to ${most}. ` +
    `The container's memory limit leaves ${room}, so the process could be killed`;
  throw Object.assign(new Error(message), { code: 'MEMORY_LIMIT' });
}
