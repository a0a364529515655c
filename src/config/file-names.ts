import type { FileKind } from '../properties/document';
import { spellingsOf } from './pid';

const EXTENSIONS = ['.cfg', '.config'];
const JSON_EXTENSION = '.cfg.json';
const OWN_PID = /^(mbean\.agent|jmx\.acl|org\.apache\.karaf\.jaas$)/;
const RULES_PID = /^(?:jmx|org\.apache\.karaf\.(?:command|service))\.acl\b/;
export const USERS_FILE = 'users.properties';

/** Which files are configurations. Editors' leftovers fall out by their leading dot or their ending. */
export class FileNames {
  readonly #filter: RegExp;

  /** `filter` matches whole names. */
  constructor(filter: RegExp) {
    this.#filter = filter;
  }

  /** Whether the file is loaded, or at least worth a warning. */
  admits(name: string): boolean {
    if (name.startsWith('.')) return false;
    return isJsonFile(name) || (EXTENSIONS.some((end) => name.endsWith(end)) && this.#filter.test(name));
  }

  /** The files that could hold this PID, in its own spelling first. */
  candidates(pid: string): string[] {
    const stems = new Set([pid, ...spellingsOf(pid)]);
    return [...stems]
      .flatMap((stem) => EXTENSIONS.map((end) => stem + end))
      .filter((name) => this.admits(name));
  }
}

/** Whether the agent itself reads this PID, and so always from `etc`. */
export function isOwnPid(pid: string): boolean {
  return OWN_PID.test(pid);
}

export function isOwnFile(name: string): boolean {
  return name === USERS_FILE || (name.endsWith('.cfg') && isOwnPid(stemOf(name)));
}

/** Karaf 4's JSON format, which is not read. */
export function isJsonFile(name: string): boolean {
  return name.endsWith(JSON_EXTENSION);
}

export function stemOf(name: string): string {
  return name.slice(0, isJsonFile(name) ? -JSON_EXTENSION.length : name.lastIndexOf('.'));
}

export function kindOf(name: string): FileKind {
  if (name.endsWith('.properties')) return 'properties';
  if (name.endsWith('.config')) return 'config';
  return RULES_PID.test(name) ? 'rules' : 'cfg';
}
