// A monitor's file, checked. Its keys are the attributes of javax.management.monitor.
import type { Finding, Reading } from '../config/read/own-files';
import type { Content } from '../config/read/reader';
import { ObjectName } from '../jmx/object-name';
import { didYouMean } from '../base/nearest';
import { quoted } from '../base/printable';
import { messageOf } from '../base/thrown';
import { duration, flag, type ValueParser } from '../settings/readers';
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

const SHORTEST_PERIOD = 10;
const COMMON_KEYS = ['kind', 'observedObject', 'observedAttribute', 'granularityPeriod'];
const KEYS = {
  gauge: ['highThreshold', 'lowThreshold', 'notifyHigh', 'notifyLow', 'differenceMode'],
  counter: ['initThreshold', 'offset', 'modulus', 'notify', 'differenceMode'],
  string: ['stringToCompare', 'notifyMatch', 'notifyDiffer'],
};

/**
 * A bad value is an error, and so is an unknown key, since a misspelled threshold would be an alarm that never rings.
 * What a monitor lacks while it is built one key at a time, or changed to another kind, is a warning.
 * With either, there is no definition.
 */
export function readDefinition(content: Content): Reading<Definition> {
  const keys = new Keys(content);
  const kind = keys.required('kind', kindOf);
  const anyKind = [...COMMON_KEYS, ...Object.values(KEYS).flat()];
  const known = kind ? [...COMMON_KEYS, ...KEYS[kind]] : anyKind;
  for (const key of content.resolved.values.keys()) {
    if (known.includes(key) || /^(felix|service)\./.test(key)) continue;
    const message = `a ${kind ? `${kind} ` : ''}monitor has no key ${quoted(key)}${didYouMean(key, known)}`;
    keys.report(anyKind.includes(key) ? 'warning' : 'error', key, message);
  }

  // The keys of every kind are read, so that a bad value cannot get in before the kind does.
  const observedObject = keys.required('observedObject', objectName);
  const observedAttribute = keys.required('observedAttribute', String);
  const period = keys.optional('granularityPeriod', duration) ?? 10_000;
  if (period < SHORTEST_PERIOD)
    keys.report('error', 'granularityPeriod', `granularityPeriod must be at least ${SHORTEST_PERIOD} ms`);
  const wanted = (key: string): boolean => keys.optional(key, flag) ?? true;
  const differenceMode = keys.optional('differenceMode', flag) ?? false;
  const rules = {
    gauge: { ...gaugeRule(keys, wanted), differenceMode },
    counter: {
      threshold: keys.optional('initThreshold', amount),
      offset: keys.optional('offset', amount) ?? 0,
      modulus: keys.optional('modulus', amount) ?? 0,
      notify: wanted('notify'),
      differenceMode,
    },
    string: {
      text: content.resolved.values.get('stringToCompare')?.toString(),
      notifyMatch: wanted('notifyMatch'),
      notifyDiffer: wanted('notifyDiffer'),
    },
  };
  if (kind === 'gauge' && !keys.text('highThreshold') && !keys.text('lowThreshold'))
    keys.report('warning', 'kind', 'a gauge monitor needs highThreshold or lowThreshold');
  if (kind === 'counter' && !keys.text('initThreshold')) keys.missing('initThreshold');
  // It may be empty.
  if (kind === 'string' && rules.string.text === undefined) keys.missing('stringToCompare');

  const findings = [...keys.found.error, ...keys.found.warning];
  if (!kind || findings.length > 0) return { value: undefined, findings };
  return {
    value: { observedObject, observedAttribute, period, kind, rule: rules[kind] } as Definition,
    findings,
  };
}

function gaugeRule(keys: Keys, wanted: (key: string) => boolean): Partial<GaugeRule> {
  const [high, low] = [keys.optional('highThreshold', number), keys.optional('lowThreshold', number)];
  if (high !== undefined && low !== undefined && low > high)
    keys.report('error', 'lowThreshold', 'lowThreshold must not be above highThreshold');
  const [notifyHigh, notifyLow] = [wanted('notifyHigh'), wanted('notifyLow')];
  const alarm = high === undefined || (notifyLow && !notifyHigh) ? 'low' : 'high';
  return { high: high ?? low, low: low ?? high, notifyHigh, notifyLow, alarm };
}

class Keys {
  readonly found: Record<Finding['severity'], Finding[]> = { error: [], warning: [] };

  constructor(readonly content: Content) {}

  text(key: string): string {
    return String(this.content.resolved.values.get(key) ?? '').trim();
  }

  optional<T>(key: string, read: ValueParser<T>): T | undefined {
    try {
      return this.text(key) ? read(this.text(key)) : undefined;
    } catch (error) {
      this.report('error', key, `${key} must be ${messageOf(error)}`);
      return undefined;
    }
  }

  required<T>(key: string, read: ValueParser<T>): T | undefined {
    if (!this.text(key)) this.missing(key);
    return this.optional(key, read);
  }

  missing(key: string): void {
    this.report('warning', key, `${key} is missing`);
  }

  report(severity: Finding['severity'], key: string, message: string): void {
    this.found[severity].push({ severity, key, line: this.content.document.lineOf(key) ?? null, message });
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
