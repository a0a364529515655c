// The tree of descriptions: domains, then MBeans by their key properties, then members.
import { isRecord } from '../../jmx/model/collection-types';
import { jmxError } from '../../jmx/errors';
import { andThen, type Eventually } from '../../base/eventually';
import type { MBeanModel, OperationModel } from '../../jmx/model/model';
import { ObjectName } from '../../jmx/object-name';
import type { Registered } from '../../jmx/runtime/registered';
import type { Slicer } from '../../base/slices';
import { quoted } from '../../base/printable';
import { LongText } from '../../server/rpc/long-text';
import { badRequest } from './request/faults';
import type { Options } from './request/options';
import { spell } from './request/request';
import { childOf, joinPath } from './request/paths';
import { actionsOf, type View } from './tools/view';

/** Gives JSON. */
export function list(
  view: View,
  path: readonly string[],
  options: Options,
  slicer: Slicer,
): Eventually<LongText> {
  const [domain = '*', properties = '*', ...inner] = path;
  const name = ObjectName.parse(`${domain}:${properties}`);
  const found = view.query('list', name);
  if (name.isPattern && inner.length === 0) {
    // Down to a depth of 2 there are only names.
    return options.listCache && (options.maxDepth || Infinity) > 2
      ? cachedTree(found, view, options, slicer)
      : tree(found, /[*?]/.test(domain), options, slicer, describer(options));
  }
  if (name.isPattern) throw badRequest('A path with a wildcard must end at the MBean');
  if (!found[0]) throw jmxError('InstanceNotFoundException', `No MBean is named ${quoted(name.toString())}`);

  const empty = { attr: {}, op: {}, notif: {}, not: {} };
  const info = infoOf(found[0], options);
  const part = inner.length > 0 ? inner.reduce(childOf, { ...empty, ...info }) : info;
  if (part === undefined) throw badRequest(`${found[0].name} has no part ${quoted(joinPath(inner))}`);
  return new LongText().add(JSON.stringify(cut(part, options.maxDepth || Infinity)));
}

/** Gives the JSON that stands for an MBean, cut to `depth` levels. */
type Describe = (mbean: Registered, depth: number) => string;

function describer(options: Options): Describe {
  const texts = new Map<MBeanModel, string>();
  return (mbean, depth) => {
    const text = texts.get(mbean.model) ?? JSON.stringify(cut(infoOf(mbean, options), depth));
    if (!options.listKeys) texts.set(mbean.model, text);
    return text;
  };
}

/** MBeans that have one description name it by its key in `cache`. */
function cachedTree(found: Registered[], view: View, options: Options, slicer: Slicer): Eventually<LongText> {
  const inFull = describer(options);
  const keys = new Map<MBeanModel, Map<string, string>>();
  const cache = new LongText();
  let count = 0;
  const byKey: Describe = (mbean, depth) => {
    const { model } = mbean;
    // Hawtio marks what the user may call on the shared description, so MBeans share one only under the same rights.
    const rights = actionsOf(model)
      .map((action) => Number(view.allows(mbean, action)))
      .join('');
    if (!keys.has(model)) keys.set(model, new Map());
    let key = keys.get(model)!.get(rights);
    if (!key) {
      keys.get(model)!.set(rights, (key = JSON.stringify(`${model.className}:${++count}`)));
      cache.add(`${count > 1 ? ',' : ''}${key}:${inFull(mbean, depth)}`);
    }
    return key;
  };
  return andThen(tree(found, true, options, slicer, options.listKeys ? inFull : byKey), (domains) =>
    new LongText().add('{"domains":').add(domains).add(',"cache":{').add(cache).add('}}'),
  );
}

/** `found` is sorted by name, so each domain's MBeans stand together. */
function tree(
  found: Registered[],
  withDomains: boolean,
  options: Options,
  slicer: Slicer,
  describe: Describe,
): Eventually<LongText> {
  /** The levels that are left from an MBean's key on. */
  const depth = (options.maxDepth || Infinity) - (withDomains ? 1 : 0);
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
    const key = spell(mbean.objectName, options).slice(domain.length + 1);
    text.add(`${first ? '' : ','}${JSON.stringify(key)}:${describe(mbean, depth - 1)}`);
  };
  return andThen(slicer.each(found, add), () => text.add(open === undefined ? '}' : `${endOfDomain}}`));
}

/** A map below `depth` levels becomes 1. */
function cut(value: unknown, depth: number): unknown {
  if (depth === Infinity || !isRecord(value)) return value;
  if (depth === 0) return 1;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, cut(item, depth - 1)]));
}

function infoOf(mbean: Registered, { listKeys }: Options): object {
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
    [...attributes].map(
      ([
        name,
        {
          get,
          set,
          value: { type },
          description: desc,
        },
      ]) => [
        name,
        { rw: !!set, r: !!get, w: !!set, is: !!get && type.kind === 'boolean', type: type.javaType, desc },
      ],
    ),
  );
  const notif = mapOf(
    notifications.map(({ name, description: desc = '', types }) => [name, { name, types, desc }]),
  );
  return {
    ...(op && { op }),
    ...(attr && { attr }),
    ...(notif && { notif }),
    ...(listKeys && { keys: mbean.objectName.properties }),
    class: className,
    desc: description,
  };
}
