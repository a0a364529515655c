// What passes between the main thread and the watchdog's.
import type { ProcessMark } from '../../state/process-mark';
import type { Frame, Stall } from './stall';

export interface ThreadData {
  readonly threshold: number;
  /** That of the `Heartbeat`. */
  readonly memory: SharedArrayBuffer;
  /** Evaluated on the main thread, it sends a `Sample`. */
  readonly expression: string;
  readonly stateFolder: string | undefined;
  readonly mark: ProcessMark;
  readonly worker: string | null;
}

/** A frame of the code as it runs, before any source map. */
export interface RunningFrame extends Frame {
  /** Where its function begins. */
  readonly start: readonly [line: number, column: number];
}

/** What the main thread was doing at one moment. */
export interface Sample {
  readonly at: number;
  /** Empty if no JavaScript was running. Undefined if V8 gave no stack, as it does while it formats another. */
  readonly frames: readonly RunningFrame[] | undefined;
  readonly inRegExp: boolean;
  /** Whether a debugging port is open. */
  readonly debuggable: boolean;
}

export type ToThread = { sample: Sample } | { worker: string | null } | { stop: true };
export type FromThread = { ended: Stall } | { warning: string };
