import type { FileKind } from '../properties/document';
import { spellingsOf } from './pid';
import type { Change } from './types';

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

  /** Why a file that is admitted is not loaded, if it is not. */
  refusalOf(name: string): string | undefined {
    if (!isJsonFile(name)) return undefined;
    if (isOwnPid(stemOf(name))) return "the agent's own settings and rules are read only from .cfg files";
    return this.#filter.test(name)
      ? undefined
      : 'felix.fileinstall.filter does not admit it; for JSON files, set that to .*\\\\.(cfg|json) in config.properties';
  }

  /** The files that could hold this PID, in its own spelling first and with JSON last. */
  candidates(pid: string, format?: Change['format']): string[] {
    const stems = [...new Set([pid, ...spellingsOf(pid)])];
    return [
      ...(format === 'json' ? [] : stems.flatMap((stem) => EXTENSIONS.map((end) => stem + end))),
      ...(format === 'cfg' ? [] : stems.map(jsonFileOf)),
    ].filter((name) => this.admits(name) && !this.refusalOf(name));
  }
}

/** Whether the agent itself reads this PID, and so always from `etc`. */
export function isOwnPid(pid: string): boolean {
  return OWN_PID.test(pid);
}

export function isOwnFile(name: string): boolean {
  return name === USERS_FILE || (name.endsWith('.cfg') && isOwnPid(stemOf(name)));
}

/** Karaf 4's JSON format. */
export function isJsonFile(name: string): boolean {
  return name.endsWith(JSON_EXTENSION);
}

export function jsonFileOf(pid: string): string {
  return pid + JSON_EXTENSION;
}

/** Of the files that give one PID, the first counts. */
export function byPrecedence(a: string, b: string): number {
  return Number(isJsonFile(a)) - Number(isJsonFile(b)) || (a < b ? -1 : 1);
}

export function stemOf(name: string): string {
  return name.slice(0, isJsonFile(name) ? -JSON_EXTENSION.length : name.lastIndexOf('.'));
}

export function kindOf(name: string): FileKind {
  if (name.endsWith('.properties')) return 'properties';
  if (name.endsWith('.config')) return 'config';
  return RULES_PID.test(name) ? 'rules' : 'cfg';
}
