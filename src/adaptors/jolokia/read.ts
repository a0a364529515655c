import { JmxError, jmxError } from '../../jmx/errors';
import { andThen, type Eventually } from '../../base/eventually';
import type { AttributeValues } from '../../jmx/info';
import { put } from '../../jmx/json';
import type { ObjectName } from '../../jmx/object-name';
import type { Registered } from '../../jmx/runtime/registered';
import { quoted } from '../../base/printable';
import { LongText } from '../../server/rpc/long-text';
import type { Room } from '../../server/rpc/space';
import { type Answer, selectedJson } from './answer';
import { badRequest, errorValue } from './request/faults';
import type { Options } from './request/options';
import { type ReadRequest, spell } from './request/request';
import type { Recorder } from './state/history';
import { joinPath, select } from './request/paths';
import { serialize } from './values/serialize';
import { Trimmer } from './values/trimmer';
import { type Declared, typeAt, typeOfAttributes, UNDECLARED } from './values/types';
import type { View } from './tools/view';

export function readOne(view: View, request: ReadRequest, record: Recorder | undefined): Eventually<Answer> {
  const { mbean, attribute, path, options } = request;
  const mbeans = view.connectionTo(mbean);
  const model = view.modelOf(mbean);
  if (typeof attribute === 'string') {
    const type = model?.attributes.get(attribute)?.value.type ?? UNDECLARED;
    return andThen(mbeans.getAttribute(mbean.toString(), attribute), (read) => {
      const value = selectedJson(read, type, request);
      return {
        value,
        history: record?.(mbean, { type: 'read', member: attribute, path: joinPath(path) }, () => value),
      };
    });
  }
  const type = model ? typeOfAttributes(model) : UNDECLARED;
  return andThen(mbeans.getAttributes(mbean.toString(), attribute), (read) => ({
    value: selectedJson(valuesOf(read, options), type, request),
    history: record && historiesOf(mbean, read, type, path, request, record),
  }));
}

/** A map by MBean, with the path and the limits applied. */
export async function readPattern(
  view: View,
  request: ReadRequest,
  record: Recorder | undefined,
  room: Room,
): Promise<Answer> {
  const { mbean, attribute, path, options } = request;
  const pattern = mbean.toString();
  const attributes = typeof attribute === 'string' ? [attribute] : attribute;
  const [wanted = '*', ...inner] = path;
  const trimmer = new Trimmer(options);
  const text = new LongText();
  const histories: string[] = [];
  let [visited, written] = [0, 0];
  const visit = ({ objectName, model }: Registered, read: AttributeValues): void => {
    visited++;
    const name = spell(objectName, options);
    const value = select(valuesOf(read, options), inner);
    if (value === undefined || (wanted !== '*' && wanted !== name) || written >= trimmer.mostItems) return;
    const type = typeOfAttributes(model);
    if (wanted === '*') text.add(`${written > 0 ? ',' : '{'}${JSON.stringify(name)}:`);
    text.add(serialize(trimmer.trim(value, wanted === '*' ? 1 : 0), typeAt(type, inner), options));
    const history = record && historiesOf(objectName, read, type, inner, request, record);
    if (history) histories.push(`${JSON.stringify(name)}:${history}`);
    room.growTo(text.length);
    written++;
  };
  await view.session.mbeans.readEach(pattern, { attributes }, visit);
  for (const { name } of view.toolsMatching(mbean)) await view.tools.readEach(name, { attributes }, visit);
  if (visited > 0)
    return { value: text.add(written === 0 ? 'null' : wanted === '*' ? '}' : ''), history: mapOf(histories) };
  if (!attributes || view.query('read', mbean).length === 0)
    throw jmxError('InstanceNotFoundException', `No MBean matches ${quoted(pattern)}`);
  throw badRequest(
    `No MBean that matches ${quoted(pattern)} has an attribute ${quoted(attributes.join(','))}`,
  );
}

function valuesOf({ values, errors }: AttributeValues, { ignoreErrors }: Options): Record<string, unknown> {
  for (const [name, error] of Object.entries(errors)) {
    if (!ignoreErrors) throw new JmxError(error);
    put(values, name, errorValue(error));
  }
  return values;
}

/** The JSON of a map by attribute. `inner` is the part of the request's path that starts at the attributes. */
function historiesOf(
  mbean: ObjectName,
  { values, errors }: AttributeValues,
  type: Declared,
  inner: readonly string[],
  { path, options }: ReadRequest,
  record: Recorder,
): string | undefined {
  const [wanted = '*', ...within] = inner;
  const subject = { type: 'read', path: joinPath(path) } as const;
  return mapOf(
    Object.entries(values).flatMap(([member, value]) => {
      if (Object.hasOwn(errors, member) || (wanted !== '*' && wanted !== member)) return [];
      const json = (): string => selectedJson(value, typeAt(type, [member]), { path: within, options });
      const history = record(mbean, { ...subject, member }, json);
      return history ? [`${JSON.stringify(member)}:${history}`] : [];
    }),
  );
}

function mapOf(members: readonly string[]): string | undefined {
  return members.length > 0 ? `{${members.join()}}` : undefined;
}
