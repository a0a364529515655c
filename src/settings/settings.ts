import { didYouMean } from '../base/nearest';
import { quoted } from '../base/printable';
import { messageOf } from '../base/thrown';
import * as read from './readers';
import { isServiceLink } from './service-links';

export const SETTINGS_FILE = 'mbean.agent.cfg';
const MIB = 2 ** 20;

interface Setting<T> {
  readonly reader: read.ValueParser<unknown>;
  readonly fallback: T;
}

function setting<T>(reader: read.ValueParser<T>): Setting<T | undefined>;
function setting<T>(reader: read.ValueParser<T>, fallback: NoInfer<T>): Setting<T>;
function setting<T>(reader: read.ValueParser<T>, fallback?: T): Setting<T | undefined> {
  return { reader, fallback };
}

/** Every key of mbean.agent.cfg. */
const KEYS = {
  host: setting(read.text, '127.0.0.1'),
  port: setting(read.integer(0, 65_535), 8778),
  token: setting(read.token),
  insecure: setting(read.flag, false),
  group: setting(read.flag, false),
  watchdog: setting(read.threshold, null),
  'diagnostics.maxSize': setting(read.diskSize),
  store: setting(read.text),
  'store.user': setting(read.text),
  'store.password': setting(read.text),
  'store.tls': setting(read.flag, false),
  'store.tls.ca': setting(read.text),
  'store.tls.cert': setting(read.text),
  'store.tls.key': setting(read.text),
  advertise: setting(read.agentUrl),
  'tls.cert': setting(read.text),
  'tls.key': setting(read.text),
  'tls.ca': setting(read.text),
  allowedOrigins: setting(read.origins, []),
  allowedHosts: setting(read.list, []),
  secretPattern: setting(read.pattern),
  envOverrides: setting(read.flag, true),
  'history.keep': setting(read.integer(0), 100),
  'metrics.defaults': setting(read.flag, true),
  'metrics.include': setting(read.pattern),
  'metrics.exclude': setting(read.pattern),
  'limits.message': setting(read.size, 8 * MIB),
  'limits.depth': setting(read.integer(4, 1000), 64),
  'limits.batch': setting(read.integer(1), 1000),
  'limits.inFlight': setting(read.integer(1), 1000),
  'limits.unsent': setting(read.size, 16 * MIB),
  'limits.buffered': setting(read.size, 128 * MIB),
  'limits.connections': setting(read.integer(1), 10_000),
  'limits.listeners': setting(read.integer(1), 1000),
  'limits.callTimeout': setting(read.duration, 30_000),
  'limits.idleTimeout': setting(read.duration, 60_000),
};

/** Under a lower limit no client could send the write that raises it again, so a lower value counts as this. */
const FLOORS: Readonly<Record<string, number>> = { 'limits.message': 1024, 'limits.buffered': 64 * 1024 };

export type Settings = { readonly [Key in keyof typeof KEYS]: (typeof KEYS)[Key]['fallback'] };

export interface SettingSources {
  /** Flags and options. */
  readonly options: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly env: NodeJS.ProcessEnv;
  readonly file:
    { readonly values: ReadonlyMap<string, unknown>; lineOf(key: string): number | undefined } | undefined;
}

/** An option beats a variable, which beats the file. An empty value counts as none. Throws on a bad value. */
export function readSettings({ options, env, file }: SettingSources): Settings {
  const place = (key: string): string => `${SETTINGS_FILE}, line ${file?.lineOf(key)}`;
  const entries = Object.entries(KEYS).map(([key, { reader, fallback }]) => {
    const sources: [value: unknown, where: string][] = [
      [options[key], 'the options'],
      ...variablesOf(key)
        .filter((name) => !isServiceLink(name, env[name]))
        .map((name): [unknown, string] => [env[name], `the variable ${name}`]),
      [file?.values.get(key), place(key)],
    ];
    const [text, where] =
      sources
        .map(([value, where]) => [String((value as string | undefined) ?? '').trim(), where])
        .find(([text]) => text) ?? [];
    const fault = settingFault(key, text);
    if (fault) throw new Error(`Bad setting in ${where}: ${fault}`);
    const value = text ? reader(text) : fallback;
    return [key, key in FLOORS ? Math.max(value as number, FLOORS[key]!) : value];
  });
  return Object.fromEntries(entries) as Settings;
}

/** Why this key is no setting, if it is none. */
export function unknownSetting(key: string): string | undefined {
  if (Object.hasOwn(KEYS, key)) return undefined;
  return `there is no setting ${quoted(key)}${didYouMean(key, Object.keys(KEYS))}`;
}

/** Why a setting cannot have this text, if it cannot. */
export function settingFault(key: string, text: string | undefined): string | undefined {
  try {
    if (text && Object.hasOwn(KEYS, key)) KEYS[key as keyof Settings].reader(text);
    return undefined;
  } catch (error) {
    return `${key} must be ${messageOf(error)}`;
  }
}

/** Why a valid text is unlikely to do what was meant, if it is. */
export function settingSlip(key: string, text: string): string | undefined {
  if (!text || !Object.hasOwn(KEYS, key)) return undefined;
  const { reader } = KEYS[key as keyof Settings];
  const floor = FLOORS[key];
  if (floor && (reader(text) as number) < floor)
    return `${key} is so low that it would lock every client out, and counts as ${floor / 1024}KiB; is a unit such as MiB missing?`;
  if (/^\d{1,2}$/.test(text) && (reader === read.size || reader === read.duration))
    return `${key} has no unit, so it counts ${reader === read.size ? 'bytes' : 'milliseconds'}; add the unit that you mean`;
  if (key === 'allowedHosts' && /[/*@;]|[^,\s]\s+[^,\s]/.test(text))
    return `${key} has an entry that matches no request: write names such as ops.example.org, with commas between them and no scheme, path or *`;
  return undefined;
}

/** `limits.callTimeout` is MBEAN_AGENT_LIMITS_CALLTIMEOUT, and also MBEAN_AGENT_LIMITS_CALL_TIMEOUT. */
function variablesOf(key: string): string[] {
  return [key, key.replace(/[A-Z]/g, '_$&')].map(
    (name) => `MBEAN_AGENT_${name.replaceAll('.', '_').toUpperCase()}`,
  );
}
