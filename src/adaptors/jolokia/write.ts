import type { MBeanConnection } from '../../jmx/runtime/connection';
import { jmxError } from '../../jmx/errors';
import { andThen, type Eventually, settle } from '../../base/eventually';
import { put } from '../../jmx/json';
import { quoted } from '../../base/printable';
import { convert, convertLike } from './conversion';
import { childOf, joinPath } from './paths';
import type { WriteRequest } from './request';
import { targetOf } from './target';

/** Gives the value that was replaced, as the caller may see it. */
export function write(
  mbeans: MBeanConnection,
  request: WriteRequest,
  mostDepth: number,
): Eventually<unknown> {
  const { attribute, value, path } = request;
  const { name, model } = targetOf(mbeans, request.mbean);
  const declared = model.attributes.get(attribute);
  const info = mbeans.getMBeanInfo(name).attributes.find((each) => each.name === attribute);
  // The registry refuses this, with its own words and its audit entry.
  if (!declared || !info?.writeAllowed) return mbeans.setAttribute(name, attribute, value);
  const set = (next: unknown, old: unknown): Eventually<unknown> =>
    andThen(mbeans.setAttribute(name, attribute, next), () => old);

  if (path.length > 0) {
    return andThen(mbeans.getAttribute(name, attribute), (whole) =>
      set(whole, replaceIn(whole, request, mostDepth)),
    );
  }
  const before = settle(
    () => (info.readable && info.allowed ? mbeans.getAttribute(name, attribute) : null),
    (old) => old,
    () => null,
  );
  const { type } = declared.value;
  return andThen(before, (old) =>
    set(type.kind === 'any' ? convertLike(value, old, mostDepth) : convert(value, type, mostDepth), old),
  );
}

/** Changes `whole`, which is a copy, and returns the part that was there. */
function replaceIn(whole: unknown, { attribute, path, value }: WriteRequest, mostDepth: number): unknown {
  const key = path.at(-1)!;
  const parent = path.slice(0, -1).reduce(childOf, whole);
  const old = childOf(parent, key);
  if (typeof parent !== 'object' || parent === null || (Array.isArray(parent) && old === undefined))
    throw jmxError('AttributeNotFoundException', `${attribute} has no part ${quoted(joinPath(path))}`);
  put(
    parent as Record<string, unknown>,
    Array.isArray(parent) ? String(Number(key)) : key,
    convertLike(value, old, mostDepth),
  );
  return old ?? null;
}
