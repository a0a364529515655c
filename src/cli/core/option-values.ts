import { quoted } from '../../base/printable';
import { usageError } from './failure';

/** A whole number from an option, within bounds. */
export function integerOption(name: string, text: string, least: number, most = Infinity): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  throw usageError(`--${name} takes a whole number ${range}, not ${quoted(text)}`);
}

/** Milliseconds from an option that is given in seconds, or with the unit `ms`, `s` or `m`. */
export function durationOption(name: string, text: string): number {
  const [, amount, unit = 's'] = /^(\d*\.?\d+)(ms|s|m)?$/.exec(text) ?? [];
  const milliseconds = Math.round(Number(amount) * { ms: 1, s: 1000, m: 60_000 }[unit as 's']);
  if (milliseconds >= 1 && milliseconds < 2 ** 31) return milliseconds;
  throw usageError(`--${name} takes a time such as 5, 0.5, 200ms or 2m, not ${quoted(text)}`);
}

/** The properties of `-D NAME=VALUE`. */
export function definesOption(texts: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    texts.map((text) => {
      const at = text.indexOf('=');
      if (at < 1) throw usageError(`-D takes NAME=VALUE, not ${quoted(text)}`);
      return [text.slice(0, at), text.slice(at + 1)];
    }),
  );
}
