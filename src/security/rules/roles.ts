import type { Action } from '../../jmx/model/model';

export const ADMIN = 'admin';
export const MANAGER = 'manager';
export const VIEWER = 'viewer';
/** In a rule, any user who is logged in. */
const ANYONE = '*';

const PRINCIPAL = 'org.apache.karaf.jaas.boot.principal.';

/** How Karaf's rules name a user and the user's groups, in place of a role. */
export function principalsOf(user: string, groups: readonly string[] = []): string[] {
  return [
    `${PRINCIPAL}UserPrincipal:${user}`,
    ...groups.map((group) => `${PRINCIPAL}GroupPrincipal:${group}`),
  ];
}

/** All that a rule may name to let a user in: the roles, those that they include, and the principals. */
export function effectiveRoles(
  roles: readonly string[],
  principals: readonly string[] = [],
): ReadonlySet<string> {
  const all = new Set(roles);
  if (all.has(ADMIN)) all.add(MANAGER);
  if (all.has(MANAGER)) all.add(VIEWER);
  return new Set([
    ANYONE,
    ...all,
    ...[...all].map((role) => `${PRINCIPAL}RolePrincipal:${role}`),
    ...principals,
  ]);
}

export function hasAny(held: ReadonlySet<string>, wanted: readonly string[]): boolean {
  for (const role of wanted) if (held.has(role)) return true;
  return false;
}

/** What holds where no rule file speaks. */
export function allowedByDefault(held: ReadonlySet<string>, { roles, changes }: Action): boolean {
  return held.has(ADMIN) || (roles ? hasAny(held, roles) : !changes && held.has(VIEWER));
}
