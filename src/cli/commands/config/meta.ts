import type { JsonSchema } from '../../../client';
import { quoted } from '../../../base/printable';
import { defineCommand } from '../../core/command';
import { editWithoutPid, PID_OPTION } from '../../config/subject';
import { EXIT, Failure } from '../../core/failure';
import { inline } from '../../mbeans/show-value';
import type { Span } from '../../core/output';
import { JSON_OPTION } from '../../core/shared-options';

const HEADINGS = ['key', 'type', 'default', 'constraints', 'description'];

export default defineCommand({
  summary: 'Show the schema that an application has bound to a configuration',
  options: {
    pid: { ...PID_OPTION.pid, help: 'The configuration; by default the one being edited' },
    ...JSON_OPTION,
  },
  examples: ['config:meta -p org.apache.karaf.log'],
  async run({ pid: given, json }, { remote, out }) {
    const pid = given ?? editWithoutPid(remote).pid;
    const schema = await (await remote.config()).getSchema(pid);
    if (json) return out.json(schema);
    if (!schema) throw new Failure(EXIT.failed, `No application has bound a schema to ${quoted(pid)}`);
    const rows = Object.entries(schema.properties ?? {}).map(([key, field]) => rowOf(key, field, schema));
    out.table([HEADINGS.map((heading): Span => ['bold', heading]), ...rows]);
  },
});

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
