import type { Action } from '../../jmx/model/model';

export const ADMIN = 'admin';
export const MANAGER = 'manager';
export const VIEWER = 'viewer';
/** In a rule, any user who is logged in. */
const ANYONE = '*';

/** The roles that a user has, with those that they include. */
export function effectiveRoles(roles: readonly string[]): ReadonlySet<string> {
  const all = new Set([...roles, ANYONE]);
  if (all.has(ADMIN)) all.add(MANAGER);
  if (all.has(MANAGER)) all.add(VIEWER);
  return all;
}

export function hasAny(held: ReadonlySet<string>, wanted: readonly string[]): boolean {
  return wanted.some((role) => held.has(role));
}

/** What holds where no rule file speaks. */
export function allowedByDefault(held: ReadonlySet<string>, { roles, changes }: Action): boolean {
  return held.has(ADMIN) || (roles ? hasAny(held, roles) : !changes && held.has(VIEWER));
}
