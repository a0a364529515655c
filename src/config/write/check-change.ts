import { isRecord } from '../../jmx/model/collection-types';
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import { ConfigError } from '../errors';
import type { Change } from '../types';

const FIELDS: Record<keyof Change, [words: string, fits: (value: unknown) => boolean]> = {
  set: ['a plain object', (value) => isRecord(value) && !(value instanceof Map)],
  delete: [
    'a list of keys',
    (value) => Array.isArray(value) && value.every((key) => typeof key === 'string'),
  ],
  ifRevision: ['a string', (value) => typeof value === 'string'],
  literal: ['true or false', (value) => typeof value === 'boolean'],
  format: ['cfg or json', (value) => value === 'cfg' || value === 'json'],
  dryRun: ['true or false', (value) => typeof value === 'boolean'],
};

/** A misspelt `dryRun` or `ifRevision` must not pass for a plain write. */
export function checkChange(change: Change): void {
  if (!isRecord(change)) throw new ConfigError('CONFIG_INVALID', 'A change must be an object');
  for (const [name, value] of Object.entries(change)) {
    if (!Object.hasOwn(FIELDS, name)) {
      const hint = didYouMean(name, Object.keys(FIELDS));
      throw new ConfigError('CONFIG_INVALID', `A change has no field ${quoted(name)}${hint}`);
    }
    const [words, fits] = FIELDS[name as keyof Change];
    if (value !== undefined && !fits(value)) {
      throw new ConfigError('CONFIG_INVALID', `The ${name} of a change must be ${words}`);
    }
  }
}
