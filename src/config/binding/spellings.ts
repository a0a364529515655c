// Which of a file's keys feed a class's fields, and which only nearly do.
import { distance, looseKey } from '../../base/nearest';

export interface Match<Field> {
  /** The key that feeds each field that has one. */
  readonly sources: ReadonlyMap<Field, string>;
  /** Keys that feed nothing, each with the field that it resembles. */
  readonly nearMisses: readonly { readonly key: string; readonly field: Field }[];
}

/** Comparisons that one file may cost in the search for typos, so that a huge file cannot stall the process. */
const MOST_COMPARISONS = 20_000;
const LONGEST_TYPO = 64;

/** `wanted` has each field's exact key. */
export function matchKeys<Field extends { readonly name: string }>(
  wanted: ReadonlyMap<Field, string>,
  present: ReadonlyMap<string, unknown>,
  relaxed: boolean,
): Match<Field> {
  const sources = new Map([...wanted].filter(([, key]) => present.has(key)));
  const exact = new Set(wanted.values());
  const fields = groupBy(wanted.keys(), (field) => looseKey(wanted.get(field)!));
  const byName = new Map([...wanted.keys()].map((field) => [looseKey(field.name), field]));
  const nearMisses: { key: string; field: Field }[] = [];
  let comparisons = 0;
  const others = [...present.keys()].filter((key) => !exact.has(key));
  for (const [loose, keys] of groupBy(others, looseKey)) {
    const fitting = fields.get(loose) ?? [];
    const unfed = fitting.filter((field) => !sources.has(field));
    if (
      relaxed &&
      keys.length === 1 &&
      unfed.length > 0 &&
      new Set(fitting.map((each) => wanted.get(each))).size === 1
    ) {
      for (const field of unfed) sources.set(field, keys[0]!);
      continue;
    }
    let field = unfed[0] ?? fitting[0] ?? byName.get(loose);
    if (!field && (comparisons += fields.size) <= MOST_COMPARISONS) {
      field = [...fields].find(([other, [first]]) => isTypo(loose, other, sources.has(first!)))?.[1][0];
    }
    if (field) for (const key of keys) nearMisses.push({ key, field });
  }
  return { sources, nearMisses };
}

/** The wanted key that a nested value seems to give: `max.size` in `"max": {"size": 1}`, or any in a file's only key. */
export function keyInside(
  key: string,
  value: unknown,
  wanted: readonly string[],
  isAlone: boolean,
): string | undefined {
  const gives = (rest: string, inner: unknown): boolean =>
    rest === '' ||
    (typeof inner === 'object' &&
      inner !== null &&
      Object.entries(inner).some(([name, deeper]) => startsWith(rest, name, deeper)));
  const startsWith = (rest: string, name: string, inner: unknown): boolean =>
    rest.startsWith(looseKey(name)) && gives(rest.slice(looseKey(name).length), inner);
  return wanted.find((each) => {
    const loose = looseKey(each);
    return loose !== looseKey(key) && (startsWith(loose, key, value) || (isAlone && gives(loose, value)));
  });
}

/** Strict, since a file may well have keys for other readers: `host` is no `port`, nor `minIdle` a `maxIdle`. */
function isTypo(key: string, wanted: string, isFed: boolean): boolean {
  const allowed = wanted.length >= 8 ? 2 : 1;
  if (wanted.length < 3 || wanted.length > LONGEST_TYPO || Math.abs(key.length - wanted.length) > allowed)
    return false;
  const stem = (text: string): string => text.replace(/\d+$/, '').replace(/min|max/g, '');
  if (stem(key) === stem(wanted)) return false;
  // Beside the right key, `hosts` and `sort` are more likely keys of their own.
  if (isFed && (key === `${wanted}s` || wanted === `${key}s` || (wanted.length < 6 && key[0] !== wanted[0])))
    return false;
  return distance(key, wanted) <= (isFed ? 1 : allowed);
}

function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key)!.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
