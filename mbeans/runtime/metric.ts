import type { AttributeOptions } from '../../src/authoring';

type Units = 'bytes' | 'milliseconds' | 'seconds' | 'ratio';

/** The options of a number that rises and falls. */
export function gauge(description: string, units?: Units): AttributeOptions {
  return { description, units, type: Number, metric: 'gauge' };
}

/** The options of a number that only rises. */
export function counter(description: string, units?: Units): AttributeOptions {
  return { description, units, type: Number, metric: 'counter' };
}
