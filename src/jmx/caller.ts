import type { Caller } from './info';

export const LOCAL: Caller = Object.freeze({ user: 'local', roles: Object.freeze(['admin']) });
const UNKNOWN: Caller = Object.freeze({ user: 'unknown', roles: Object.freeze([]) });

// AsyncLocalStorage would carry the caller across awaits, but it slows every promise of the host.
let current: Caller | undefined;
let suspended = 0;

/**
 * Who is calling the MBean. Read it before the method's first `await`. Outside a call it is the
 * application itself, unless a client's call may have resumed: then it is a user without roles.
 */
export function currentCaller(): Caller {
  return current ?? (suspended > 0 ? UNKNOWN : LOCAL);
}

/** Runs the synchronous part of an MBean's code for a caller. */
export function runAs<A, B>(
  caller: Caller,
  code: (target: A, argument: B) => unknown,
  target: A,
  argument: B,
): unknown {
  const outer = current;
  current = caller;
  try {
    return code(target, argument);
  } finally {
    current = outer;
  }
}

/** Notes that a caller's call awaits something, so that the rest of it never passes for a local admin's. */
export function whileSuspended<T>(caller: Caller, call: Promise<T>): Promise<T> {
  if (caller === LOCAL) return call;
  suspended++;
  return call.finally(() => suspended--);
}
