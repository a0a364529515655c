import type { Caller, Configuration, MBeanInfo } from '../../client/browser';
import { isProtectedPid } from '../../protocol/protected-pids';
import { denial } from '../agent/rights';

/** Why each kind of change is not possible, if it is not. */
export interface Denials {
  readonly edit: string | undefined;
  readonly remove: string | undefined;
  readonly rollback: string | undefined;
  readonly try: string | undefined;
  readonly commit: string | undefined;
  readonly abort: string | undefined;
}

export function denialsOf(
  caller: Caller,
  info: MBeanInfo | undefined,
  pid = '',
  live?: Configuration,
  onTrial = false,
): Denials {
  const byRole = (operation: string, parameters: number, what: string): string | undefined => {
    const found = info?.operations.find(
      ({ name, signature }) => name === operation && signature.length === parameters,
    );
    if (!found?.allowed) return denial(caller, what);
    // Introspection speaks of operations, not of PIDs. This only disables controls early; the agent decides.
    if (isProtectedPid(pid) && !caller.roles.includes('admin'))
      return 'Only an admin may change this configuration, since it controls access.';
    return undefined;
  };
  const held = onTrial ? 'It is on trial, and takes no other change until that ends.' : undefined;
  const why: typeof byRole = (...call) =>
    byRole(...call) ?? (live?.readOnly ? 'Its file is read-only.' : held);
  return {
    edit: why('apply', 2, 'change configurations'),
    remove: why('delete', 1, 'delete configurations'),
    rollback: why('rollback', 2, 'roll configurations back'),
    try: why('startTrial', 3, 'try changes'),
    commit: byRole('commitTrial', 1, 'commit trials'),
    abort: byRole('abortTrial', 1, 'abort trials'),
  };
}
