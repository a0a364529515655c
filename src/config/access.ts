import type { Change } from './types';

/** What one caller may do with configurations. The gate supplies it, and the service enforces it. */
export interface ConfigAccess {
  /** Goes into history and notifications. */
  readonly user: string;
  /** An admin: sees secrets, and may write any placeholder. */
  readonly trusted: boolean;
  /** Whether a list of configurations, PIDs or problems may include this PID. */
  mayRead(pid: string): boolean;
  /** Whether the caller could find this PID in the list of all. Only then may an error offer it. */
  mayList(pid: string): boolean;
  /** Throws, and so refuses the write, unless the caller may change the PID that would really be written. */
  checkWrite(pid: string): void;
  /** Throws unless the access rules let the caller make this very change. */
  checkChange(pid: string, change: Change): void;
  /** The error to throw for a write that this caller's role forbids. */
  denial(reason: string): Error;
}

/** The application that embeds the agent. */
export const LOCAL_ACCESS: ConfigAccess = {
  user: 'local',
  trusted: true,
  mayRead: () => true,
  mayList: () => true,
  checkWrite: () => {},
  checkChange: () => {},
  denial: (reason) => new Error(reason),
};
