// mbean.agent.cfg as one of the agent's own files: what is wrong in it, alone and in combination.
import { join } from 'node:path';
import { FormatError } from '../properties/document';
import type { Finding, OwnFileKind } from '../config/read/own-files';
import type { ContentReader } from '../config/read/reader';
import { readRegularFile } from '../config/store/folder/edit-file';
import { isLoopback } from '../protocol/loopback';
import {
  type Settings,
  SETTINGS_FILE,
  type SettingSources,
  readSettings,
  settingFault,
  settingSlip,
  unknownSetting,
} from '../settings/settings';
import { messageOf } from '../base/thrown';

export type SettingsFile = NonNullable<SettingSources['file']>;

/** How an agent was launched, which is taken to be how it will be launched next. */
export interface Launch extends Omit<SettingSources, 'file'> {
  /** False if the agent opens no port of its own. */
  readonly listens: boolean;
  /** Whether every caller is an admin. */
  readonly open: boolean;
}

/** With the first of a pair, the start needs the second. */
const PAIRS = [
  ['tls.cert', 'tls.key'],
  ['tls.key', 'tls.cert'],
  ['tls.ca', 'tls.cert'],
  ['store.user', 'store.password'],
  ['store.password', 'store.user'],
  ['store.tls.cert', 'store.tls.key'],
  ['store.tls.key', 'store.tls.cert'],
] as const;

/** Reads the file once, for what must be known before a store is opened. */
export function readSettingsFile(etc: string, reader: ContentReader): SettingsFile | undefined {
  try {
    const bytes = readRegularFile(join(etc, SETTINGS_FILE));
    if (!bytes) return undefined;
    const { document, resolved } = reader.resolveOwn(SETTINGS_FILE, reader.parse(SETTINGS_FILE, bytes));
    return { values: resolved.values, lineOf: (key) => document.lineOf(key) };
  } catch (cause) {
    const line = cause instanceof FormatError && cause.line ? `, line ${cause.line}` : '';
    throw new Error(`${SETTINGS_FILE}${line}: ${messageOf(cause)}`, { cause });
  }
}

/** Each value counts, also one that a flag or a variable hides: the next start may lack that. */
export function settingsFileKind(launch?: Launch): OwnFileKind<SettingsFile> {
  return {
    names: /^mbean\.agent\.cfg$/,
    read({ document, resolved }) {
      const lineOf = (key: string): number | undefined => document.lineOf(key);
      const findings: Finding[] = [];
      const report: Report = (severity, key, message) =>
        void findings.push({ severity, key, line: lineOf(key) ?? null, message });
      const valid = new Map<string, unknown>();
      for (const [key, value] of resolved.values) {
        const unknown = unknownSetting(key);
        const text = String(value).trim();
        const fault = key === 'store' ? storeFault(text) : settingFault(key, text);
        if (unknown) report('warning', key, unknown);
        // With no launch, the placeholder may well have a value where the agent runs.
        else if (fault) report(!launch && resolved.incompleteKeys.has(key) ? 'warning' : 'error', key, fault);
        else valid.set(key, value);
        const slip = fault ? undefined : settingSlip(key, text);
        if (slip) report('warning', key, slip);
      }
      const file = { values: valid, lineOf };
      checkCombinations(readSettings({ options: {}, env: {}, ...launch, file }), launch, report);
      return { value: { values: resolved.values, lineOf }, findings };
    },
  };
}

type Report = (severity: Finding['severity'], key: string, message: string) => void;

function checkCombinations(settings: Settings, launch: Launch | undefined, report: Report): void {
  const listens = launch?.listens ?? true;
  // Only warnings, since one of the two has to be written first.
  for (const [key, partner] of PAIRS) {
    const used = key.startsWith('tls.') ? listens : settings.store;
    if (used && settings[key] && !settings[partner])
      report('warning', key, `${key} needs ${partner}, or the next start fails`);
  }
  if (!listens || isLoopback(settings.host.replace(/^\[(.*)\]$/, '$1'))) return;
  const secure = settings['tls.cert'] ?? settings['tls.key'] ?? settings['tls.ca'];
  if (launch?.open)
    report('error', 'host', 'host must be a loopback address while the agent runs with --no-auth');
  else if (!secure && !settings.insecure) {
    // With no launch, a flag or a variable may supply what is missing.
    const message = 'a host beyond loopback needs tls.cert and tls.key, or insecure, or the next start fails';
    report(launch ? 'error' : 'warning', 'host', message);
  }
}

function storeFault(store: string): string | undefined {
  if (!store) return undefined;
  // An agent without a store loads nothing of etcd.
  const { addressOf } =
    require('../config/store/etcd/address') as typeof import('../config/store/etcd/address');
  try {
    addressOf(readSettings({ options: { store }, env: {}, file: undefined }), '.');
    return undefined;
  } catch (error) {
    return messageOf(error).replace(/^The/, 'the');
  }
}
