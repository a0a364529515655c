import { isRecord } from '../../jmx/model/collection-types';
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import { isMap } from '../../base/realms';
import { ConfigError } from '../errors';
import type { ConfigAccess } from '../access';
import type { Change } from '../types';
import type { Edit, WriteRequest } from './edit';

const FIELDS: Record<keyof Change, [words: string, fits: (value: unknown) => boolean]> = {
  set: ['a plain object', (value) => isRecord(value) && !isMap(value)],
  delete: [
    'a list of keys',
    (value) => Array.isArray(value) && value.every((key) => typeof key === 'string'),
  ],
  ifRevision: ['a string', (value) => typeof value === 'string'],
  literal: ['true or false', (value) => typeof value === 'boolean'],
  format: ['cfg or json', (value) => value === 'cfg' || value === 'json'],
  dryRun: ['true or false', (value) => typeof value === 'boolean'],
};

export function changeRequest(
  access: ConfigAccess,
  pid: string,
  change: Change,
): WriteRequest & { edit: Edit } {
  checkChange(change);
  const { ifRevision, dryRun, literal, format } = change;
  // The edit runs later, so it must not see what the caller does to its objects meanwhile.
  const edit: Edit = { kind: 'change', set: { ...change.set }, delete: change.delete?.slice(), literal };
  return { pid, access, edit, ifRevision, dryRun, format };
}

/** A misspelt `dryRun` or `ifRevision` must not pass for a plain write. */
function checkChange(change: Change): void {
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
