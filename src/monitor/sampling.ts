import type { MBeanConnection } from '../jmx/runtime/connection';
import { type Distribution, distributionOf } from '../jmx/distribution';
import type { AttributeValues } from '../jmx/info';
import { MASK } from '../secrets/mask';
import { quoted } from '../base/printable';
import { messageOf } from '../base/thrown';
import type { Definition } from './definition';

/** `error` ends the type of a `jmx.monitor.error.*` notification. */
export interface SampleFault {
  readonly error: 'mbean' | 'attribute' | 'type' | 'runtime';
  readonly message: string;
}

/** A percentile is of what a histogram has gained since the last sample, so the observer works it out. */
export interface PercentileSample {
  readonly distribution: Distribution;
  readonly percent: number;
}

export type Sample = number | string | PercentileSample | SampleFault;

/** `p99`, `p99.9`, and `p999` for the same. */
const PERCENTILE = /^p(100|\d\d?(?:\.\d+)?|99+)$/;

/** Reads the observed attribute of each observed MBean, and passes on what it finds. Never rejects. */
export async function sampleEach(
  mbeans: MBeanConnection,
  definition: Definition,
  take: (name: string, sample: Sample) => void,
): Promise<void> {
  const { observedObject, observedAttribute } = definition;
  // A dot leads into a value, unless the attribute's own name has it.
  const attributes = [observedAttribute, observedAttribute.split('.')[0]!];
  let found = false;
  try {
    await mbeans.readEach(observedObject, { attributes }, ({ name }, read) => {
      found = true;
      take(name, sampleOf(read, name, definition));
    });
    if (found) return;
    const [first] = mbeans.queryNames(observedObject);
    // This fails, with the registry's words and its guess at what was meant.
    await mbeans.getAttribute(first ?? observedObject, attributes[1]!);
  } catch (error) {
    const { type } = error as { type?: string };
    take(observedObject, failureOf(type, messageOf(error)));
  }
}

function sampleOf({ values, errors }: AttributeValues, name: string, definition: Definition): Sample {
  const { observedAttribute, kind } = definition;
  const [error] = Object.values(errors);
  if (error) return failureOf(error.data?.type, error.message);
  const what = `${observedAttribute} of ${name}`;
  let value: unknown = values;
  const keys = Object.hasOwn(values, observedAttribute) ? [observedAttribute] : observedAttribute.split('.');
  for (const [at, key] of keys.entries()) {
    if (value === MASK) break;
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) {
      const [percent, distribution] = [percentOf(keys.slice(at).join('.')), distributionOf(value)];
      if (percent === undefined || !distribution)
        return { error: 'attribute', message: `${what} cannot be read: there is no ${quoted(key)}` };
      if (kind === 'gauge') return { distribution, percent };
      return { error: 'type', message: `${what} is a percentile, which only a gauge monitor can observe` };
    }
    value = (value as Record<string, unknown>)[key];
  }
  if (value === MASK) return { error: 'type', message: `${what} is a secret, which no monitor may observe` };
  if (kind === 'string') {
    if (typeof value === 'string' || typeof value === 'boolean') return String(value);
    return { error: 'type', message: `${what} is neither a string nor a boolean` };
  }
  // The infinities and large integers travel as text.
  if (typeof value === 'string' && /^-?(Infinity|\d{16,})$/.test(value)) return Number(value);
  return typeof value === 'number' ? value : { error: 'type', message: `${what} is not a number` };
}

function percentOf(text: string): number | undefined {
  const digits = PERCENTILE.exec(text)?.[1];
  return digits === undefined ? undefined : Number(digits.replace(/^99(?=9)/, '99.'));
}

function failureOf(type: string | undefined, message: string): SampleFault {
  if (type === 'InstanceNotFoundException') return { error: 'mbean', message };
  return { error: type === 'AttributeNotFoundException' ? 'attribute' : 'runtime', message };
}
