// What the watchdog finds, and the words for it. The console uses this too.

/** Where the main thread was. Only the first two can have a stack. */
export type StallKind = 'javascript' | 'regexp' | 'syscall' | 'native' | 'unknown';

export interface Frame {
  readonly function: string;
  readonly file: string;
  /** From 1, like `column`. */
  readonly line: number;
  readonly column: number;
}

/** A time for which the event loop was blocked, as viewers may see it. */
export interface StallSummary {
  readonly id: string;
  /** When it began. */
  readonly time: string;
  /** In milliseconds, and so far if it is ongoing. */
  readonly duration: number;
  readonly ongoing: boolean;
  /** The process ended before its event loop ran again. */
  readonly fatal: boolean;
  readonly kind: StallKind;
  readonly pid: number;
  /** Null outside a group. */
  readonly worker: string | null;
}

export interface Stall extends StallSummary {
  /** The innermost frame first. */
  readonly stack: readonly Frame[];
}

const PLACES: Record<StallKind, string> = {
  javascript: 'in JavaScript',
  regexp: 'in a regular expression',
  syscall: 'in a blocking system call, which gives no stack',
  native: 'in native code, which gives no stack',
  unknown: 'at an unknown place',
};

/** Picks its fields by name, so that one that is added later is not shown to viewers by accident. */
export function summaryOf({ id, time, duration, ongoing, fatal, kind, pid, worker }: Stall): StallSummary {
  return { id, time, duration, ongoing, fatal, kind, pid, worker };
}

export function describeFrame({ function: name, file, line, column }: Frame): string {
  return `${name} (${file}:${line}:${column})`;
}

/** Completes "blocked …". It names the innermost frame that is not Node's own. */
export function describePlace({ kind, stack = [] }: Pick<Stall, 'kind'> & Partial<Stall>): string {
  const frame = stack.find(({ file }) => !file.startsWith('node:')) ?? stack[0];
  const place = PLACES[kind] ?? PLACES.unknown;
  if (!frame) return place;
  return `${kind === 'javascript' ? '' : `${place} `}in ${describeFrame(frame)}`;
}

export function describeProcess({ pid, worker }: Pick<Stall, 'pid' | 'worker'>): string {
  return worker === null ? `process ${pid}` : `worker ${worker} (process ${pid})`;
}

export function describeDuration(milliseconds: number): string {
  if (milliseconds < 1000) return `${milliseconds} ms`;
  if (milliseconds < 120_000) return `${(milliseconds / 1000).toFixed(1)} s`;
  const seconds = Math.floor(milliseconds / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

export function describeOngoing(stall: Stall): string {
  const since = `has been blocked for ${describeDuration(stall.duration)}`;
  return `The event loop of ${describeProcess(stall)} ${since}, ${describePlace(stall)}`;
}
