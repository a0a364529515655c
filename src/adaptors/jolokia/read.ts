import type { MBeanConnection } from '../../jmx/runtime/connection';
import { JmxError, jmxError } from '../../jmx/errors';
import { andThen, type Eventually } from '../../base/eventually';
import type { AttributeValues } from '../../jmx/info';
import { put } from '../../jmx/json';
import { quoted } from '../../base/printable';
import { LongText } from '../../server/rpc/long-text';
import type { Room } from '../../server/rpc/space';
import { badRequest, errorValue } from './faults';
import type { Options } from './options';
import { select } from './paths';
import { type ReadRequest, spell } from './request';
import { Trimmer } from './trimmer';

export function readOne(
  mbeans: MBeanConnection,
  { mbean, attribute, options }: ReadRequest,
): Eventually<unknown> {
  if (typeof attribute === 'string') return mbeans.getAttribute(mbean.toString(), attribute);
  return andThen(mbeans.getAttributes(mbean.toString(), attribute), (read) => valuesOf(read, options));
}

/** The JSON of a map by MBean, with the path and the limits applied. */
export async function readPattern(
  mbeans: MBeanConnection,
  request: ReadRequest,
  room: Room,
): Promise<LongText> {
  const { mbean, attribute, path, options } = request;
  const pattern = mbean.toString();
  const attributes = typeof attribute === 'string' ? [attribute] : attribute;
  const [wanted = '*'] = path;
  const trimmer = new Trimmer(options);
  const text = new LongText();
  let [visited, written] = [0, 0];
  await mbeans.readEach(pattern, { attributes }, ({ objectName }, read) => {
    visited++;
    const name = spell(objectName, options);
    const value = select(valuesOf(read, options), path, 1);
    if (value === undefined || (wanted !== '*' && wanted !== name) || written >= trimmer.mostItems) return;
    if (wanted === '*') text.add(`${written > 0 ? ',' : '{'}${JSON.stringify(name)}:`);
    text.add(JSON.stringify(trimmer.trim(value, wanted === '*' ? 1 : 0)));
    room.growTo(text.length);
    written++;
  });
  if (visited > 0) return text.add(written === 0 ? 'null' : wanted === '*' ? '}' : '');
  if (!attributes || mbeans.query('read', pattern).length === 0)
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
