// The tree of descriptions: domains, then MBeans by their key properties, then members.
import { isRecord } from '../../jmx/model/collection-types';
import type { MBeanConnection } from '../../jmx/runtime/connection';
import { andThen, type Eventually } from '../../base/eventually';
import type { MBeanModel, OperationModel } from '../../jmx/model/model';
import { ObjectName } from '../../jmx/object-name';
import type { Registered } from '../../jmx/runtime/registered';
import type { Slicer } from '../../base/slices';
import { quoted } from '../../base/printable';
import { LongText } from '../../server/rpc/long-text';
import { badRequest } from './faults';
import type { Options } from './options';
import { childOf, joinPath } from './paths';
import { spell } from './request';

/** Gives JSON. */
export function list(
  mbeans: MBeanConnection,
  path: readonly string[],
  options: Options,
  slicer: Slicer,
): Eventually<LongText> {
  const [domain = '*', properties = '*', ...inner] = path;
  const name = ObjectName.parse(`${domain}:${properties}`);
  const found = mbeans.query('list', name.toString());
  if (name.isPattern && inner.length === 0) return tree(found, /[*?]/.test(domain), options, slicer);
  if (name.isPattern) throw badRequest('A path with a wildcard must end at the MBean');
  if (!found[0]) throw badRequest(`No MBean is named ${quoted(name.toString())}`);

  const empty = { attr: {}, op: {}, notif: {}, not: {} };
  const info = infoOf(found[0]);
  const part = inner.length > 0 ? inner.reduce(childOf, { ...empty, ...info }) : info;
  if (part === undefined) throw badRequest(`${found[0].name} has no part ${quoted(joinPath(inner))}`);
  return new LongText().add(JSON.stringify(cut(part, options.maxDepth || Infinity)));
}

/** `found` is sorted by name, so each domain's MBeans stand together. */
function tree(
  found: Registered[],
  withDomains: boolean,
  options: Options,
  slicer: Slicer,
): Eventually<LongText> {
  /** The levels that are left from an MBean's key on. */
  const depth = (options.maxDepth || Infinity) - (withDomains ? 1 : 0);
  const texts = new Map<MBeanModel, string>();
  const text = new LongText().add('{');
  const endOfDomain = withDomains && depth > 0 ? '}' : '';
  let open: string | undefined;
  const add = (mbean: Registered): void => {
    const { domain } = mbean.objectName;
    const first = domain !== open;
    if (first && withDomains)
      text.add(
        `${open === undefined ? '' : `${endOfDomain},`}${JSON.stringify(domain)}:${depth > 0 ? '{' : 1}`,
      );
    open = domain;
    if (depth === 0) return;
    if (!texts.has(mbean.model)) texts.set(mbean.model, JSON.stringify(cut(infoOf(mbean), depth - 1)));
    const key = spell(mbean.objectName, options).slice(domain.length + 1);
    text.add(`${first ? '' : ','}${JSON.stringify(key)}:${texts.get(mbean.model)}`);
  };
  return andThen(slicer.each(found, add), () => text.add(open === undefined ? '}' : `${endOfDomain}}`));
}

/** A map below `depth` levels becomes 1. */
function cut(value: unknown, depth: number): unknown {
  if (depth === Infinity || !isRecord(value)) return value;
  if (depth === 0) return 1;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, cut(item, depth - 1)]));
}

function infoOf(mbean: Registered): object {
  const { attributes, operations, notifications, className, description } = mbean.model;
  const mapOf = (entries: [string, unknown][]): object | undefined =>
    entries.length > 0 ? Object.fromEntries(entries) : undefined;
  const operationOf = ({ params, returns, use, description: desc }: OperationModel): object => ({
    args: params.map((param) => ({
      name: param.name,
      type: param.value.type.javaType,
      desc: param.description,
    })),
    ret: use?.linesOf ? 'java.util.Map' : returns.type.javaType,
    desc,
  });
  const op = mapOf(
    [...operations].map(([name, all]) => [
      name,
      all.length > 1 ? all.map(operationOf) : operationOf(all[0]!),
    ]),
  );
  const attr = mapOf(
    [...attributes].map(([name, { set, value, description: desc }]) => [
      name,
      { rw: set !== undefined, type: value.type.javaType, desc },
    ]),
  );
  const notif = mapOf(
    notifications.map(({ name, description: desc = '', types }) => [name, { name, types, desc }]),
  );
  return {
    ...(op && { op }),
    ...(attr && { attr }),
    ...(notif && { notif }),
    class: className,
    desc: description,
  };
}
