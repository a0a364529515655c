import { randomUUID } from 'node:crypto';
import { isJsonFile } from '../../../config/file-names';
import { factoryMemberPid } from '../../../config/pid';
import { FILE_NAME } from '../../../config/supplied-keys';
import { isRecord } from '../../../jmx/model/collection-types';
import type { ConfigMBean, JsonSchema, PropertyValue } from '../../../client';
import { quoted } from '../../../base/printable';
import { MASK } from '../../../secrets/mask';
import { defineCommand } from '../../core/command';
import { recogniserOf } from '../../config/secrets';
import { editOf, PID_ARGUMENT, PID_OPTION } from '../../config/subject';
import { EXIT, Failure, usageError } from '../../core/failure';
import { inline } from '../../mbeans/show-value';
import type { Span } from '../../core/output';
import { JSON_OPTION } from '../../core/shared-options';

const HEADINGS = ['key', 'type', 'default', 'constraints', 'description'];

export default defineCommand({
  summary: 'Show the schema that an application has bound to a configuration',
  arguments: {
    configuration: { ...PID_ARGUMENT, help: 'Its PID; by default the one being edited', optional: true },
  },
  options: {
    pid: { ...PID_OPTION.pid, oftenForgotten: undefined, help: 'The same as the argument' },
    ...JSON_OPTION,
    create: { short: 'c', help: "Write the schema's defaults for the keys that are not set" },
  },
  examples: ['config:meta org.apache.karaf.log', 'config:meta -c my.config'],
  async run({ configuration, pid: given = configuration, json, create }, { remote, out }) {
    if (configuration !== undefined && given !== configuration) throw usageError('Give one PID, not two');
    const pid = given ?? editOf(remote, ', or give a PID as an argument or with -p PID').pid;
    const config = await remote.config();
    const schema = await config.getSchema(pid);
    if (json && !create) return out.json(schema);
    if (!schema) throw new Failure(EXIT.failed, `No application has bound a schema to ${quoted(pid)}`);
    if (create) {
      const written = await writeDefaults(config, pid, schema);
      if (json) out.json(written);
      else if (written !== pid) out.line(written);
      return;
    }
    const rows = Object.entries(schema.properties ?? {}).map(([key, field]) => rowOf(key, field, schema));
    out.table([HEADINGS.map((heading): Span => ['bold', heading]), ...rows]);
  },
});

/** Gives the PID that was written, which for a factory is a new configuration's. */
async function writeDefaults(config: ConfigMBean, pid: string, schema: JsonSchema): Promise<string> {
  const exists = await config.exists(pid);
  const member = exists || pid.includes('~') ? undefined : factoryMemberPid(pid, randomUUID());
  // Only a factory's schema also covers a configuration that nobody has named yet.
  const target = member !== undefined && (await config.getSchema(member)) ? member : pid;
  const present = exists ? await config.getConfiguration(pid) : undefined;
  // A relaxed binding reads `max-size` only while the file has no `maxSize`.
  const taken = new Set(Object.keys(present?.properties ?? {}).map(lettersOf));
  const isJson = isJsonFile(String(present?.properties[FILE_NAME] ?? ''));
  const recogniser = await recogniserOf(config);
  const defaults = Object.entries(schema.properties ?? {}).flatMap(([key, field]) => {
    const isWithheld = field.default === null || field.default === MASK || field.writeOnly;
    if (isWithheld || taken.has(lettersOf(key))) return [];
    const value = isJson ? jsonDefault(field) : cfgDefault(field);
    return value === undefined || recogniser.isSecret(key, value) ? [] : [[key, value] as const];
  });
  await config.apply(target, {
    set: Object.fromEntries(defaults),
    literal: true,
    ifRevision: present?.revision ?? '',
  });
  return target;
}

const lettersOf = (key: string): string => key.toLowerCase().replace(/[-_.]/g, '');

/** Nothing for a value that would bind as another. Left out, the default still holds. */
function cfgDefault({ default: value, type, items }: JsonSchema): PropertyValue | undefined {
  if (typeof value !== 'object') return value as PropertyValue;
  // A field or an item with no type binds as text.
  if (type === undefined) return undefined;
  if (!Array.isArray(value)) return JSON.stringify(value);
  const isPlain = (item: unknown): boolean =>
    (items?.type ? typeof item !== 'object' : typeof item === 'string') &&
    /^(?!\s)[^,]+(?<!\s)$/.test(String(item as PropertyValue));
  const text = value.join(',');
  return value.every(isPlain) && !text.startsWith('[') ? text : undefined;
}

/** Nothing for what a write cannot add: an empty object, and a list of lists or of mixed items. */
function jsonDefault({ default: value }: JsonSchema): PropertyValue | undefined {
  const hasMembers = (item: unknown): boolean => isRecord(item) && Object.keys(item).length > 0;
  if (typeof value !== 'object') return value as PropertyValue;
  if (!Array.isArray(value)) return hasMembers(value) ? JSON.stringify(value) : undefined;
  if (value.every(hasMembers)) return value.map((item) => JSON.stringify(item));
  const isOfOneKind = value.every((item) => typeof item !== 'object' && typeof item === typeof value[0]);
  return isOfOneKind ? (value as PropertyValue) : undefined;
}

function rowOf(key: string, field: JsonSchema, { required = [] }: JsonSchema): Span[] {
  const { type = 'any', default: fallback, description = '', items, ...rest } = field;
  const constraints = Object.entries(rest).map(([name, value]) =>
    value === true ? name : `${name} ${inline(value)}`,
  );
  return [
    ['cyan', key],
    items?.type ? `${[items.type].flat().join('|')}[]` : [type].flat().join('|'),
    fallback === undefined ? '' : inline(fallback),
    [...(required.includes(key) ? ['required'] : []), ...constraints].join(', '),
    description,
  ];
}
