// How two states of a configuration differ.
import { MASK } from '../../secrets/mask';
import type { Resolved } from '../../properties/placeholders/resolve';
import type { Content } from './reader';
import { SUPPLIED_KEYS } from '../supplied-keys';
import type { Diff, PropertyValue } from '../types';

export function sameValue(a: PropertyValue | undefined, b: PropertyValue | undefined): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return Object.is(a, b);
  return a.length === b.length && a.every((item, at) => Object.is(item, b[at]));
}

export function sameRaw(before: Content | undefined, after: Content | undefined, key: string): boolean {
  return (
    before?.document.stored(key) === after?.document.stored(key) ||
    sameValue(before?.document.raw(key), after?.document.raw(key))
  );
}

/** Tells whether a key reads one of `targets`, directly or through other keys. It follows each placeholder once. */
export function readerTest(resolved: Resolved, targets: ReadonlySet<string>): (key: string) => boolean {
  const known = new Map<string, boolean>();
  const reads = (key: string): boolean => {
    if (!known.has(key)) {
      known.set(
        key,
        [...resolved.directReads(key).keys].some((other) => targets.has(other) || reads(other)),
      );
    }
    return known.get(key)!;
  };
  return reads;
}

/** The keys whose source or value differs, and those that are or read one of the `touched`. Sorted. Only those `among` are compared. */
export function changedKeys(
  before: Content | undefined,
  after: Content | undefined,
  touched: readonly string[] = [],
  among: readonly string[] = allKeys(before, after),
): string[] {
  const keys = new Set(touched);
  for (const key of among) {
    const same = sameValue(before?.resolved.values.get(key), after?.resolved.values.get(key));
    if (!same || !sameRaw(before, after, key)) keys.add(key);
  }
  if (after && touched.length > 0) {
    const readsTouched = readerTest(after.resolved, new Set(touched));
    for (const key of after.resolved.secretKeys) if (readsTouched(key)) keys.add(key);
  }
  return [...keys].filter((key) => !SUPPLIED_KEYS.has(key)).sort();
}

function allKeys(before: Content | undefined, after: Content | undefined): string[] {
  const gone = [...(before?.resolved.values.keys() ?? [])].filter((key) => !after?.resolved.values.has(key));
  return [...(after?.resolved.values.keys() ?? []), ...gone];
}

export interface DiffOptions {
  /** From `changedKeys`. */
  readonly keys: readonly string[];
  readonly touched: readonly string[] | undefined;
  /** Which keys to mask besides those that are secret on either side. Undefined masks nothing. */
  readonly alsoMasked: ((key: string) => boolean) | undefined;
}

export function diffOf(before: Content | undefined, after: Content | undefined, options: DiffOptions): Diff {
  const { keys, alsoMasked } = options;
  const touched = new Set(alsoMasked && options.touched);
  return keys
    .filter((key) => touched.has(key) || !sameRaw(before, after, key))
    .map((key) => {
      const secret = before?.resolved.secretKeys.has(key) || after?.resolved.secretKeys.has(key);
      const masked = alsoMasked && (secret || alsoMasked(key));
      const shown = (content: Content | undefined): PropertyValue | null => {
        const raw = content?.document.raw(key);
        return raw === undefined ? null : masked ? MASK : raw;
      };
      return { key, before: shown(before), after: shown(after) };
    });
}
