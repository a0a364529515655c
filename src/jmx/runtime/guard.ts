import type { Recogniser } from '../../secrets/recogniser';
import { LOCAL } from './caller';
import type { Caller, Notification } from '../info';
import type { Action } from '../model/model';
import type { Registered } from './registered';

/** Decides for one caller. The registry asks it before any MBean's code runs; the gate implements it. */
export interface Guard {
  readonly caller: Caller;
  /** Finds what to hide of an MBean from this caller. Undefined if there is nothing to hide. */
  secretsOf(mbean: Registered): Recogniser | undefined;
  /** Whether the caller may query, introspect and listen. If not, no error tells a name that the call did not give. */
  readonly mayBrowse: boolean;
  /** Throws unless `mayBrowse`. */
  checkBrowsing(method: string): void;
  /** Without `args`, whether some arguments would be allowed. */
  allows(mbean: Registered, action: Action, args?: readonly unknown[]): boolean;
  mayReceive(mbean: Registered, notification: Notification): boolean;
  /** Records a call that was denied, and returns the error to throw. */
  deny(mbean: Registered, action: Action, args: readonly unknown[]): Error;
  /** Records the outcome of a change. */
  record(mbean: Registered, action: Action, args: readonly unknown[], error?: unknown): void;
}

/** The application itself, which may do everything. */
export const UNGUARDED: Guard = {
  caller: LOCAL,
  secretsOf: () => undefined,
  mayBrowse: true,
  checkBrowsing: () => {},
  allows: () => true,
  mayReceive: () => true,
  deny: () => new Error('The application is never denied'),
  record: () => {},
};
