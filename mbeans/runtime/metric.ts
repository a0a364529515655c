import type { AttributeOptions } from '../../src/authoring';
import { IsInt } from '../../src/jmx/model/validators';

type Units = 'bytes' | 'milliseconds' | 'seconds' | 'ratio';

/** The options of a whole number, which is a `long` to Java's clients. */
export const WHOLE: AttributeOptions = { type: Number, constraints: [IsInt()] };

/** The options of a number that rises and falls. */
export function gauge(description: string, units?: Units): AttributeOptions {
  return { description, units, type: Number, metric: 'gauge', ...(units === 'bytes' && WHOLE) };
}

/** The options of a map of such numbers. */
export function gauges(description: string, units?: Units): AttributeOptions {
  return { description, units, type: Object, metric: 'gauge' };
}

/** The options of a number that only rises. Without units it is a count. */
export function counter(description: string, units?: Units): AttributeOptions {
  return { description, units, type: Number, metric: 'counter', ...(!units && WHOLE) };
}
