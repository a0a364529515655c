import type { Caller } from '../../client/browser';

/** Why a control is disabled. `what` completes "may not …". */
export function denial({ roles }: Caller, what: string): string {
  if (roles.length === 0) return `Without a role you may not ${what}.`;
  return `Your role${roles.length > 1 ? 's' : ''} (${roles.join(', ')}) may not ${what}.`;
}
