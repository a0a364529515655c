// Edits <etc>/users.properties for `mbean user`. Every error is one line for the operator.
import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { CfgDocument, FormatError } from '../../properties/document';
import { editFile, readRegularFile } from '../../config/store/folder/edit-file';
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import { hashPassword } from './passwords';
import { GROUP_PREFIX, parseUsers } from './users';

/** Basic authentication ends a name at its first colon. */
const VALID_NAME = /^(?!_g_$)[^:\s\p{C}]{1,200}$/u;
const VALID_ROLE = /^[^,#=$\\\s\p{C}]+$/u;

export function usersFileIn(etc: string): string {
  return join(etc, 'users.properties');
}

/** A role may be a group that the file defines, as `_g_:name`. */
export async function addUser(
  etc: string,
  name: string,
  password: string,
  roles: readonly string[],
): Promise<void> {
  if (!VALID_NAME.test(name)) {
    throw new Error(`${quoted(name)} is not a user name: use 1 to 200 characters, without spaces or colons`);
  }
  const badRole = roles.find((role) => !VALID_ROLE.test(role));
  if (badRole !== undefined)
    throw new Error(`${quoted(badRole)} is not a role: use no spaces and none of , # = $ \\`);
  const hash = await hashOf(password);
  await edit(etc, (document) => {
    if (document.has(name)) throw new Error(`the user ${quoted(name)} already exists`);
    const unknown = roles.find((role) => role.startsWith(GROUP_PREFIX) && !document.has(role));
    if (unknown) throw new Error(`there is no group ${quoted(unknown)}`);
    document.set(name, [hash, ...roles].join(','), { literal: true });
  });
}

export async function setPassword(etc: string, name: string, password: string): Promise<void> {
  const hash = await hashOf(password);
  await edit(etc, (document) => {
    requireUser(document, name);
    const roles = String(document.raw(name)).replace(/^[^,]*/, '');
    document.set(name, hash + roles);
  });
}

export async function removeUser(etc: string, name: string): Promise<void> {
  await edit(etc, (document) => {
    requireUser(document, name);
    document.delete(name);
  });
}

/** Sorted by name, with groups expanded. One who cannot log in, as this process reads the file, has no roles. */
export async function listUsers(etc: string): Promise<{ name: string; roles: readonly string[] }[]> {
  const bytes = readRegularFile(usersFileIn(etc)) ?? Buffer.alloc(0);
  return naming(etc, () => {
    const { users } = parseUsers(bytes);
    const names = userNames(CfgDocument.parse(bytes, 'properties')).sort();
    return names.map((name) => ({ name, roles: users.get(name)?.roles ?? [] }));
  });
}

function edit(etc: string, change: (document: CfgDocument) => void): Promise<void> {
  const path = usersFileIn(etc);
  // The lock goes beside the real file, since the folder that links to it may be read-only.
  return editFile(existsSync(path) ? realpathSync(path) : path, (bytes = Buffer.alloc(0)) =>
    naming(etc, () => {
      const document = CfgDocument.parse(bytes, 'properties');
      change(document);
      return document.toBytes();
    }),
  );
}

/** Adds the file and line to a `FormatError`. */
function naming<T>(etc: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new Error(`${usersFileIn(etc)}${error.line ? `:${error.line}` : ''}: ${error.message}`);
  }
}

function hashOf(password: string): Promise<string> {
  if (password === '') throw new Error('the password must not be empty');
  return hashPassword(password);
}

function userNames(document: CfgDocument): string[] {
  return document.keys().filter((key) => !key.startsWith(GROUP_PREFIX) && key !== '_g_');
}

function requireUser(document: CfgDocument, name: string): void {
  const names = userNames(document);
  if (!names.includes(name)) throw new Error(`there is no user ${quoted(name)}${didYouMean(name, names)}`);
}
