import { AsyncLocalStorage } from 'node:async_hooks';
import type { Caller } from '../info';
import { processState as state } from '../process-state';

export const LOCAL: Caller = Object.freeze({ user: 'local', roles: Object.freeze(['admin']) });
const UNKNOWN: Caller = Object.freeze({ user: 'unknown', roles: Object.freeze([]) });

/**
 * Who is calling the MBean. Read it before the method's first `await`. Outside a call it is the
 * application itself, unless this may be the rest of a client's call: then it is a user without roles.
 */
export function currentCaller(): Caller {
  return state.caller ?? (state.suspendedCalls || state.clientWork?.getStore() ? UNKNOWN : LOCAL);
}

/** Runs code for a caller. If it returns a promise, nothing passes for the application until that settles. */
export function runAs<T, A = undefined>(caller: Caller, code: (argument: A) => T, argument?: A): T {
  const outer = state.caller;
  state.caller = caller;
  try {
    const result = code(argument as A);
    if (result instanceof Promise && caller !== LOCAL) {
      const count = (step: number): number => (state.suspendedCalls = (state.suspendedCalls ?? 0) + step);
      count(1);
      result.then(
        () => count(-1),
        () => count(-1),
      );
    }
    return result;
  } finally {
    state.caller = outer;
  }
}

// Before Node 24 the storage slows every promise in the process, so it is on only while marked work is alive.
const collected = new FinalizationRegistry(() => {
  if (!state.clientMark?.deref()) state.clientWork?.disable();
});

/** Like `runAs`. The timers and callbacks that the code starts never pass for the application either. */
export function runAsAndFollow<T>(caller: Caller, code: () => T): T {
  // To an admin the application's role is no gain.
  if (caller.roles.includes('admin')) return runAs(caller, code);
  let mark = state.clientMark?.deref();
  if (!mark) {
    state.clientMark = new WeakRef((mark = {}));
    collected.register(mark, undefined);
  }
  return (state.clientWork ??= new AsyncLocalStorage()).run(mark, runAs<T>, caller, code);
}
