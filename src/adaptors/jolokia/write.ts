import { jmxError } from '../../jmx/errors';
import { andThen, type Eventually, settle } from '../../base/eventually';
import { put } from '../../jmx/json';
import { quoted } from '../../base/printable';
import { selectedJson } from './answer';
import type { WriteRequest } from './request/request';
import { convert, convertFor, convertLike } from './values/conversion';
import { childOf, isDate, joinPath } from './request/paths';
import { type Declared, typeAt } from './values/types';
import type { View } from './tools/view';

/** Gives the JSON of the value that was replaced, as the caller may see it. */
export function write(view: View, request: WriteRequest, mostDepth: number): Eventually<string> {
  const { attribute, value, exact, path, options } = request;
  const { mbeans, mbean } = view.target(request.mbean);
  const { name, model } = mbean;
  const declared = model.attributes.get(attribute);
  const info = mbeans.getMBeanInfo(name).attributes.find((each) => each.name === attribute);
  // The registry refuses this, with its own words and its audit entry.
  if (!declared || !info?.writeAllowed)
    return andThen(mbeans.setAttribute(name, attribute, value), () => 'null');
  const { type } = declared.value;
  const set = (next: unknown, old: unknown): Eventually<string> =>
    andThen(mbeans.setAttribute(name, attribute, next), () =>
      selectedJson(old, typeAt(type, path), { path: [], options }),
    );

  if (path.length > 0) {
    return andThen(mbeans.getAttribute(name, attribute), (whole) => {
      const holder = { whole };
      const old = replaceIn(holder, typeAt(type, path), request, mostDepth);
      return set(holder.whole, old);
    });
  }
  const before = settle(
    () => (info.readable && info.allowed ? mbeans.getAttribute(name, attribute) : null),
    (old) => old,
    () => null,
  );
  return andThen(before, (old) =>
    set(
      type.kind === 'any'
        ? convertLike(value, old, mostDepth)
        : convertFor(declared.value, value, exact, mostDepth),
      old,
    ),
  );
}

/** Changes the holder's value, which is a copy, and returns the part that was there. `type` is that part's. */
function replaceIn(
  holder: { whole: unknown },
  type: Declared,
  request: WriteRequest,
  mostDepth: number,
): unknown {
  const { attribute, path, value, exact } = request;
  const steps = ['whole', ...path];
  const isTime = path.at(-1) === 'time' && isDate(steps.slice(0, -1).reduce(childOf, holder));
  if (isTime) steps.pop();
  const key = steps.pop()!;
  const parent = steps.reduce(childOf, holder);
  const old = childOf(parent, key);
  if (typeof parent !== 'object' || parent === null || (Array.isArray(parent) && old === undefined))
    throw jmxError('AttributeNotFoundException', `${attribute} has no part ${quoted(joinPath(path))}`);
  const wanted: Declared = isTime ? { kind: 'date' } : type;
  put(
    parent as Record<string, unknown>,
    Array.isArray(parent) ? String(Number(key)) : key,
    wanted.kind === 'any' ? convertLike(value, old, mostDepth) : convert(value, exact, wanted, mostDepth),
  );
  return isTime ? Date.parse(old as string) : (old ?? null);
}
