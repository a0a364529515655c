// The conventions of Nagios plugins: states, threshold ranges and performance data.
import type { Descriptor } from '../../jmx/info';
import { quoted } from '../../base/printable';
import { usageError } from '../core/failure';

/** A state's index is its exit status. */
export const STATES = ['OK', 'WARNING', 'CRITICAL', 'UNKNOWN'] as const;

const NUMBER = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)`;
const RANGE = new RegExp(`^(@)?(?:(~|${NUMBER})?:(${NUMBER})?|(${NUMBER}))$`);

const UNITS = new Map([
  ['bytes', 'B'],
  ['seconds', 's'],
  ['milliseconds', 'ms'],
  ['microseconds', 'us'],
  ['percent', '%'],
]);

/** Parses `[@][start:][end]` into its test: a value outside the range alerts, or with `@` one inside it. */
export function parseRange(option: string, text: string | undefined): (value: number) => boolean {
  if (text === undefined) return () => false;
  const [whole, inside, from = '0', to, onlyTo] = RANGE.exec(text) ?? [];
  const start = from === '~' ? -Infinity : Number(from);
  const end = Number(to ?? onlyTo ?? Infinity);
  if (whole === undefined || start > end) {
    throw usageError(`--${option} takes a range such as 10, 10:, ~:10, 10:20 or @10:20, not ${quoted(text)}`);
  }
  return (value) => (value >= start && value <= end) === (inside !== undefined);
}

export function performanceData(
  label: string,
  value: number,
  descriptor: Descriptor,
  ranges: (string | undefined)[],
): string {
  const { units = '', metricType } = descriptor;
  const symbol = UNITS.get(units) ?? [...UNITS.values()].find((each) => each === units);
  const unit = metricType === 'counter' ? 'c' : (symbol ?? '');
  const name = /^[\w.-]+$/.test(label) ? label : `'${label.replace(/['=|]/g, '_')}'`;
  // The format has no exponents, and `U` for a value that is not known.
  const amount = Number.isFinite(value)
    ? value.toLocaleString('en-US', { useGrouping: false, maximumFractionDigits: 20 }) + unit
    : 'U';
  return `${name}=${[amount, ...ranges].join(';').replace(/;+$/, '')}`;
}

/** A bar would start the performance data. */
export function statusLine(status: number, text: string): string {
  return `MBEAN ${STATES[status]} - ${text.replaceAll('|', '/')}`;
}
