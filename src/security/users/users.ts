import { CfgDocument, FormatError, type Warning } from '../../properties/document';
import { resolve, type Scope } from '../../properties/placeholders/resolve';
import { Warnings } from '../../properties/warnings';
import type { Content } from '../../config/read/reader';
import { quoted } from '../../base/printable';
import { hashFault } from './passwords';

export interface User {
  /** As stored: plain, a digest or a hash. Never empty. */
  readonly password: string;
  /** With groups expanded. */
  readonly roles: readonly string[];
  /** Without their prefix. */
  readonly groups: readonly string[];
}

export const GROUP_PREFIX = '_g_:';
/** Roles in one file once groups are expanded, which would otherwise grow as users times roles. */
const MOST_ROLES = 1_000_000;

interface Users {
  readonly users: ReadonlyMap<string, User>;
  readonly warnings: readonly Warning[];
}

/** As in Karaf, the file may use placeholders, and `outside` is what they read: by default, the environment. */
export function parseUsers(
  bytes: Uint8Array,
  outside: Partial<Omit<Scope, 'isSecretKey' | 'override'>> = {},
): Users {
  const document = CfgDocument.parse(bytes, 'properties');
  const scope = { properties: new Map(), env: process.env, ...outside, isSecretKey: () => true };
  return usersIn({ document, resolved: resolve(document, scope) });
}

/** Reads `users.properties`. A user who can never log in gets a warning. Throws `FormatError`. */
export function usersIn({ document, resolved: { values, incompleteKeys } }: Content): Users {
  const warnings = new Warnings();
  for (const { line, message } of document.warnings) warnings.add(line, message);
  const users = new Map<string, User>();
  const groups = new Map<string, string[]>();
  for (const [key, value] of values) {
    // By custom a group starts with the word `group`, where a user has a password.
    if (key.startsWith(GROUP_PREFIX))
      groups.set(
        key,
        itemsOf(value as string).filter((item, at) => at > 0 || item !== 'group'),
      );
  }
  let roleCount = 0;
  for (const [name, value] of values) {
    const line = document.lineOf(name)!;
    const warn = (message: string): void => warnings.add(line, `${quoted(name)} ${message}`);
    if (groups.has(name)) {
      if (groups.get(name)!.some(isGroup)) warn('lists another group, which is ignored: groups do not nest');
      const [first] = itemsOf(value as string);
      if (first && first !== 'group' && !isGroup(first))
        warn("grants its first item as a role, which Karaf skips; start the list with 'group,'");
      continue;
    }
    const [password, ...items] = itemsOf(value as string);
    if (name === '_g_') warn('is ignored: write a group as _g_\\:name, with a backslash');
    else if (incompleteKeys.has(name)) warn('has a placeholder with no value, and cannot log in');
    // What stands alone on a line may be a password that has slipped from the line above, so it is not quoted.
    else if (!password) warnings.add(line, 'the user on this line has no password, and cannot log in');
    else {
      const fault = hashFault(password);
      if (fault) warn(`has ${fault}, and cannot log in`);
      const roles = new Set<string>();
      for (const item of items) {
        const members = isGroup(item) ? groups.get(item) : [item];
        if (!members)
          warn(`is in the group ${quoted(item.slice(GROUP_PREFIX.length))}, which is not defined`);
        roleCount += members?.length ?? 0;
        if (roleCount > MOST_ROLES) throw new FormatError('the users have over 1,000,000 roles in all', line);
        for (const role of members ?? []) if (role !== '' && !isGroup(role)) roles.add(role);
      }
      users.set(name, {
        password,
        roles: [...roles],
        groups: items.filter((item) => groups.has(item)).map((item) => item.slice(GROUP_PREFIX.length)),
      });
    }
  }
  return { users, warnings: warnings.list() };
}

function isGroup(item: string): boolean {
  return item.startsWith(GROUP_PREFIX);
}

function itemsOf(value: string): string[] {
  return value.split(',').map((item) => item.trim());
}
