// A monitor's file, checked. Its keys are the attributes of javax.management.monitor.
import { FormatError } from '../../src/properties/format-error';
import type { OwnDocument } from '../../src/config/service/own-files';
import { ObjectName } from '../../src/jmx/object-name';
import { didYouMean } from '../../src/base/nearest';
import { quoted } from '../../src/base/printable';
import { messageOf } from '../../src/base/thrown';
import type { CounterRule, GaugeRule, StringRule } from './triggers';

export type Definition = {
  readonly observedObject: string;
  readonly observedAttribute: string;
  /** In milliseconds. */
  readonly period: number;
} & (
  | { readonly kind: 'gauge'; readonly rule: GaugeRule }
  | { readonly kind: 'counter'; readonly rule: CounterRule }
  | { readonly kind: 'string'; readonly rule: StringRule }
);

/** Throws an error that completes "must be …". It never repeats the text, which may come from a secret. */
type Reader<T> = (text: string) => T;

/** Times and flags are written as in the agent's settings. */
export interface Readers {
  readonly duration: Reader<number>;
  readonly flag: Reader<boolean>;
}

const SHORTEST_PERIOD = 10;
const COMMON_KEYS = ['kind', 'observedObject', 'observedAttribute', 'granularityPeriod'];
const KEYS = {
  gauge: ['highThreshold', 'lowThreshold', 'notifyHigh', 'notifyLow', 'differenceMode'],
  counter: ['initThreshold', 'offset', 'modulus', 'notify', 'differenceMode'],
  string: ['stringToCompare', 'notifyMatch', 'notifyDiffer'],
};

/** Throws a `FormatError`. An unknown key is one too, since a misspelled threshold would be an alarm that never rings. */
export function definitionOf(file: OwnDocument, { duration, flag }: Readers): Definition {
  const keys = new Keys(file);
  const kind = keys.required('kind', kindOf);
  const known = [...COMMON_KEYS, ...KEYS[kind]];
  const stray = [...file.values.keys()].find(
    (key) => !known.includes(key) && !/^(felix|service)\./.test(key),
  );
  if (stray !== undefined)
    throw keys.fault(stray, `a ${kind} monitor has no key ${quoted(stray)}${didYouMean(stray, known)}`);

  const common = {
    observedObject: keys.required('observedObject', objectName),
    observedAttribute: keys.required('observedAttribute', String),
    period: keys.optional('granularityPeriod', duration) ?? 10_000,
  };
  if (common.period < SHORTEST_PERIOD)
    throw keys.fault('granularityPeriod', `granularityPeriod must be at least ${SHORTEST_PERIOD} ms`);
  const wanted = (key: string): boolean => keys.optional(key, flag) ?? true;
  const differenceMode = keys.optional('differenceMode', flag) ?? false;
  if (kind === 'string') {
    const text = keys.exact('stringToCompare');
    const rule = { text, notifyMatch: wanted('notifyMatch'), notifyDiffer: wanted('notifyDiffer') };
    return { ...common, kind, rule };
  }
  if (kind === 'counter') {
    const threshold = keys.required('initThreshold', amount);
    const [offset, modulus] = [keys.optional('offset', amount) ?? 0, keys.optional('modulus', amount) ?? 0];
    return {
      ...common,
      kind,
      rule: { threshold, offset, modulus, notify: wanted('notify'), differenceMode },
    };
  }
  const [high, low] = [keys.optional('highThreshold', number), keys.optional('lowThreshold', number)];
  const either = high ?? low;
  if (either === undefined) throw new FormatError('a gauge monitor needs highThreshold or lowThreshold');
  if ((low ?? either) > either)
    throw keys.fault('lowThreshold', 'lowThreshold must not be above highThreshold');
  const [notifyHigh, notifyLow] = [wanted('notifyHigh'), wanted('notifyLow')];
  const alarm = high === undefined || (notifyLow && !notifyHigh) ? 'low' : 'high';
  const rule = { high: either, low: low ?? either, notifyHigh, notifyLow, alarm, differenceMode } as const;
  return { ...common, kind, rule };
}

class Keys {
  constructor(readonly file: OwnDocument) {}

  /** The text as it stands, which may be empty. */
  exact(key: string): string {
    if (!this.file.values.has(key)) throw new FormatError(`${key} is missing`);
    return String(this.file.values.get(key));
  }

  optional<T>(key: string, read: Reader<T>): T | undefined {
    const text = String(this.file.values.get(key) ?? '').trim();
    try {
      return text ? read(text) : undefined;
    } catch (error) {
      throw this.fault(key, `${key} must be ${messageOf(error)}`);
    }
  }

  required<T>(key: string, read: Reader<T>): T {
    const value = this.optional(key, read);
    if (value === undefined) throw this.fault(key, `${key} is missing`);
    return value;
  }

  fault(key: string, message: string): FormatError {
    return new FormatError(message, this.file.document.lineOf(key) ?? null);
  }
}

function kindOf(text: string): keyof typeof KEYS {
  if (!Object.hasOwn(KEYS, text.toLowerCase())) throw new Error('gauge, counter or string');
  return text.toLowerCase() as keyof typeof KEYS;
}

function objectName(text: string): string {
  try {
    return ObjectName.parse(text).toString();
  } catch {
    throw new Error('an object name or a pattern, such as nodejs:type=Memory');
  }
}

function number(text: string): number {
  if (!Number.isFinite(Number(text))) throw new Error('a number, such as 0.8 or 500e6');
  return Number(text);
}

function amount(text: string): number {
  if (number(text) < 0) throw new Error('zero or more');
  return Number(text);
}
