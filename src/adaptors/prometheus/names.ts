// Metric and label names by Prometheus's conventions, as `promtool check metrics` enforces them.
import { type MetricType, TYPE_SUFFIX } from './metric';

export interface Unit {
  /** The end of the metric's name. */
  readonly words: readonly string[];
  /** Converts a value to that unit. */
  readonly toBase: (value: number) => number;
}

/** A unit's spellings, its base unit, and the fraction of the base that it is. */
const UNITS: [spellings: RegExp, base: string, times: number, over: number][] = [
  [/^(ns|nanos|nanoseconds?)$/, 'seconds', 1, 1e9],
  [/^(us|\u00b5s|micros|microseconds?)$/, 'seconds', 1, 1e6],
  [/^(ms|millis|milliseconds?)$/, 'seconds', 1, 1e3],
  [/^(s|secs?|seconds?)$/, 'seconds', 1, 1],
  [/^(min|minutes?)$/, 'seconds', 60, 1],
  [/^(h|hours?)$/, 'seconds', 3600, 1],
  [/^(d|days?)$/, 'seconds', 86_400, 1],
  [/^bits?$/, 'bytes', 1, 8],
  [/^(b|bytes?)$/, 'bytes', 1, 1],
  [/^(kb|kilobytes?)$/, 'bytes', 1e3, 1],
  [/^(mb|megabytes?)$/, 'bytes', 1e6, 1],
  [/^(gb|gigabytes?)$/, 'bytes', 1e9, 1],
  [/^(kib|kibibytes?)$/, 'bytes', 2 ** 10, 1],
  [/^(mib|mebibytes?)$/, 'bytes', 2 ** 20, 1],
  [/^(gib|gibibytes?)$/, 'bytes', 2 ** 30, 1],
  [/^(%|percent)$/, 'ratio', 1, 100],
];

const PREFIXES =
  'pico|nano|micro|milli|centi|deci|deca|hecto|kilo|kibi|mega|mibi|giga|gibi|tera|tebi|peta|pebi';
const BASE_UNITS = 'amperes|bytes|celsius|grams|joules|kelvin|meters|metres|seconds|volts';
const OTHER_UNITS =
  'minutes|hours|days|weeks|kelvins|fahrenheit|rankine|inches|yards|miles|bits|calories|pounds|ounces';
/** Words that no name may have: the metric types, abbreviated units, and units that are no base units. */
const RESERVED = new RegExp(
  `^(counter|gauge|summary|histogram|[mun]?s|sec|[kmgtp]?b|[mhd]|(${PREFIXES})(${BASE_UNITS})|(${PREFIXES})?(${OTHER_UNITS}))$`,
);

/** `HTTPRequests` gives `http` and `requests`. */
export function wordsOf(text: string): string[] {
  return text
    .replace(/([a-z\d])(?=[A-Z])|([A-Z])(?=[A-Z][a-z]{2})/g, '$1$2_')
    .toLowerCase()
    .split(/[^a-z\d]+/)
    .filter(Boolean);
}

export function unitOf(units: string | undefined): Unit {
  const known = units && UNITS.find(([spellings]) => spellings.test(units.toLowerCase()));
  if (!known) return { words: wordsOf(units ?? ''), toBase: (value) => value };
  const [, base, times, over] = known;
  return { words: [base], toBase: (value) => (value * times) / over };
}

export const NO_UNIT = unitOf(undefined);

export function metricName(stem: readonly string[], unit: Unit, type: MetricType): string {
  const words = [...stem];
  const ending = TYPE_SUFFIX[type]?.slice(1);
  if (words.at(-1) === ending) words.pop();
  // `LatencyMs` in seconds is `latency_seconds`.
  const [stated, wanted] = [unitOf(words.at(-1)).words.join(), unit.words.join()];
  if (wanted && stated === wanted) words.pop();
  words.push(...unit.words);
  if (!/^[a-z]/.test(words[0] ?? '') || RESERVED.test(words[0]!)) words.unshift('mbean');

  // A reserved word joins the one before it, which keeps its meaning and satisfies the rules.
  const kept: string[] = [];
  for (let word of words) {
    while (kept.length > 0 && RESERVED.test(word)) word = kept.pop()! + word;
    kept.push(word);
  }
  if (ending) kept.push(ending);
  else if (/^(total|count|sum|bucket)$/.test(kept.at(-1)!)) kept.push('value');
  return kept.join('_');
}

/** A name for a label that is not among `taken`. */
export function labelName(key: string, taken: readonly string[]): string {
  let name = /^[a-z]+$/.test(key) ? key : wordsOf(key).join('_');
  if (!/^[a-z]/.test(name) || name === 'le' || name === 'quantile') name = `key_${name}`;
  while (taken.includes(name)) name += '_';
  return name;
}
