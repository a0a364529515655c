// Readers of a setting's text. Each throws an error that says what is allowed, and never repeats the value.

export type ValueParser<T> = (text: string) => T;

function expected(what: string): never {
  throw new Error(what);
}

export const text: ValueParser<string> = (value) => value;

export const list: ValueParser<string[]> = (value) =>
  value
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);

export const flag: ValueParser<boolean> = (value) =>
  /^(true|false)$/i.test(value) ? value.toLowerCase() === 'true' : expected('true or false');

export function integer(least: number, most: number = 2 ** 31 - 1): ValueParser<number> {
  return (value) =>
    /^\d+$/.test(value) && Number(value) >= least && Number(value) <= most
      ? Number(value)
      : expected(`a whole number from ${least} to ${most}`);
}

/** Timers and ws take nothing above 2^31 - 1. */
function withUnits(units: Record<string, number>, what: string, bound = 2 ** 31): ValueParser<number> {
  return (value) => {
    const [, digits, unit = ''] = /^(\d+)\s*([a-z]*)$/.exec(value.toLowerCase()) ?? [];
    const amount = Number(digits) * (units[unit] ?? NaN);
    return amount >= 1 && amount < bound ? amount : expected(what);
  };
}

const SIZE_UNITS = { '': 1, b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };

export const size = withUnits(SIZE_UNITS, 'bytes below 2 GiB, such as 65536, 64KiB or 8MiB');

export const diskSize = withUnits(SIZE_UNITS, 'a size such as 500MiB or 4GiB', Number.MAX_SAFE_INTEGER);

const TIME_UNITS = { '': 1, ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

export const duration = withUnits(TIME_UNITS, 'a time below 24 days, such as 500 (milliseconds), 30s or 5m');

/** Null for `off`. Below 50 ms, an ordinary wait for a core or a garbage collection would count. */
export const threshold: ValueParser<number | null> = (value) => {
  if (/^(off|false|0)$/i.test(value)) return null;
  const what = 'off, or a time from 50ms to 24 days, such as 500ms or 1s';
  const time = withUnits(TIME_UNITS, what)(value);
  return time >= 50 ? time : expected(what);
};

export const token: ValueParser<string> = (value) =>
  /^[\x21-\x7e]{16,}$/.test(value) ? value : expected('at least 16 characters of ASCII, with no space');

export const pattern: ValueParser<RegExp> = (value) => {
  try {
    return new RegExp(value.replace(/^\(\?i\)/, ''), 'i');
  } catch {
    return expected('a regular expression');
  }
};

export const origins: ValueParser<string[]> = (value) =>
  list(value).map((item) =>
    URL.canParse(item) && new URL(item).origin !== 'null'
      ? new URL(item).origin
      : expected('origins such as https://ops.example.org, with commas between them'),
  );

export const agentUrl: ValueParser<string> = (value) =>
  /^wss?:\/\/[^\s@?#]+$/.test(value) && URL.canParse(value)
    ? value
    : expected('a URL such as wss://app-1.example.org:8778/rpc, with no login and no query');
