// What the agent and its clients both know of diagnostic files. The console uses this too.

export const DIAGNOSTICS_MBEAN = 'nodejs:type=Diagnostics';

/** By the ending of a file's name. */
export const FILE_KINDS = {
  cpuprofile: 'CPU profile',
  heapprofile: 'Allocation profile',
  heapsnapshot: 'Heap snapshot',
  'report.json': 'Report',
} as const;

export type FileKind = keyof typeof FILE_KINDS;

export interface DiagnosticFile {
  readonly name: string;
  readonly size: number;
  /** When it was finished, in ISO 8601. */
  readonly time: string;
}

/** Undefined for any name that the agent would not give. So a name with a kind is no path. */
export function kindOf(name: string): FileKind | undefined {
  const [, ending = ''] = /^\d{8}T\d{9}Z-\d+-[\da-f]{4}\.([a-z.]+)$/.exec(name) ?? [];
  return Object.hasOwn(FILE_KINDS, ending) ? (ending as FileKind) : undefined;
}
