import { resolve } from 'node:path';
import { messageOf } from '../base/thrown';
import type { Folders } from './folders';
import { wholeMatch } from './java-regex';

/** The `felix.fileinstall.*` properties. */
export interface FileInstall {
  /** Absolute. */
  readonly dir: string;
  /** Matches the whole name of a file. */
  readonly filter: RegExp;
  /** Milliseconds between rescans. */
  readonly poll: number;
  readonly noInitialDelay: boolean;
  readonly enableConfigSave: boolean;
  /** 0 nothing, 1 errors, 2 warnings, 3 each change, 4 debug. */
  readonly logLevel: number;
}

const PREFIX = 'felix.fileinstall.';
/** A timer with a longer delay fires at once. */
const LONGEST_POLL = 2 ** 31 - 1;

/** `refuse` throws the error for a property, given what it must be. */
export function fileInstallOf(
  properties: ReadonlyMap<string, string>,
  folders: Folders,
  refuse: (key: string, allowed: string) => never,
): FileInstall {
  const text = (name: string, fallback: string): string => properties.get(PREFIX + name)?.trim() ?? fallback;
  const flag = (name: string): boolean => {
    const value = text(name, 'true').toLowerCase();
    return value === 'true' || (value !== 'false' && refuse(PREFIX + name, 'true or false'));
  };
  const integer = (name: string, fallback: string, least: number, most: number): number => {
    const value = /^\d+$/.test(text(name, fallback)) ? Number(text(name, fallback)) : NaN;
    return value >= least && value <= most
      ? value
      : refuse(PREFIX + name, `a whole number from ${least} to ${most}`);
  };
  const filter = (): RegExp => {
    const pattern = text('filter', '.*\\.cfg') || refuse(`${PREFIX}filter`, 'a regular expression');
    try {
      return wholeMatch(pattern);
    } catch (error) {
      return refuse(`${PREFIX}filter`, `a regular expression such as .*\\\\.cfg (${messageOf(error)})`);
    }
  };
  return {
    dir: resolve(folders.base, text('dir', folders.etc) || refuse(`${PREFIX}dir`, 'the path of a folder')),
    filter: filter(),
    poll: integer('poll', '1000', 1, LONGEST_POLL),
    noInitialDelay: flag('noInitialDelay'),
    enableConfigSave: flag('enableConfigSave'),
    logLevel: integer('log.level', '3', 0, 4),
  };
}
