// The hidden files that a write keeps beside a configuration while it works.
import { createHash } from 'node:crypto';

const WORK_FILE = /^(\.mbean-[0-9a-f]{16})\.(?:lock|tmp|bak|[0-9a-f-]+\.(?:tmp|pin))$/;

/** What the work files of a configuration file are called, before what tells them apart. */
export function workStem(name: string): string {
  return `.mbean-${createHash('sha256').update(name.toLowerCase()).digest('hex').slice(0, 16)}`;
}

export function isWorkFile(name: string): boolean {
  return WORK_FILE.test(name);
}

/** The stems of the work files among these names. */
export function workStemsIn(names: readonly string[]): Set<string> {
  return new Set(names.flatMap((name) => WORK_FILE.exec(name)?.[1] ?? []));
}
