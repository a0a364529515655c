import { randomUUID } from 'node:crypto';
import { factoryMemberPid } from '../../../config/pid';
import type { ConfigMBean, JsonSchema, PropertyValue } from '../../../client';
import { quoted } from '../../../base/printable';
import { MASK } from '../../../secrets/mask';
import { defineCommand } from '../../core/command';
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
  const defaults = Object.entries(schema.properties ?? {}).flatMap(([key, field]) => {
    const text = taken.has(lettersOf(key)) ? undefined : defaultOf(field);
    return text === undefined ? [] : [[key, text] as const];
  });
  await config.apply(target, {
    set: Object.fromEntries(defaults),
    literal: true,
    ifRevision: present?.revision ?? '',
  });
  return target;
}

const lettersOf = (key: string): string => key.toLowerCase().replace(/[-_.]/g, '');

/** Nothing for a secret, or for a list that would read back as another. Left out, the default still holds. */
function defaultOf({ default: value, writeOnly }: JsonSchema): PropertyValue | undefined {
  if (value === undefined || value === null || value === MASK || writeOnly) return undefined;
  if (!Array.isArray(value))
    return typeof value === 'object' ? JSON.stringify(value) : (value as PropertyValue);
  const isPlain = (item: unknown): boolean =>
    typeof item !== 'object' && /^(?!\s)[^,]+(?<!\s)$/.test(String(item as PropertyValue));
  const text = value.join(',');
  return value.every(isPlain) && !text.startsWith('[') ? text : undefined;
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
