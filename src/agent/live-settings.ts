import { isDeepStrictEqual } from 'node:util';
import type { OwnFiles } from '../config/service/own-files';
import type { Logger } from '../base/logger';
import { readSettings, type Settings, SETTINGS_FILE, type SettingSources } from '../settings/settings';
import { messageOf } from '../base/thrown';
import type { AgentOptions } from './options';

/** The keys that are read at each use. The others need a restart. */
const LIVE = /^(limits\.|allowed)/;

/** The agent's settings, in an object that follows mbean.agent.cfg. Throws on a bad value at start. */
export function liveSettings(
  options: AgentOptions,
  files: OwnFiles,
  env: NodeJS.ProcessEnv,
  log: Logger,
): Settings {
  const { host, port, token, insecure, store } = options;
  const flags = Object.entries({ host, port: port === false ? undefined : port, token, insecure, store });
  const given = {
    ...options.settings,
    ...Object.fromEntries(flags.filter(([, value]) => value !== undefined)),
  };
  const read = (file: SettingSources['file']): Settings =>
    readSettings({ options: given, env, file }, (warning) => log.warn(warning));

  let settings: Record<string, unknown> | undefined;
  files.follow(
    new RegExp(`^${SETTINGS_FILE.replaceAll('.', '\\.')}$`),
    (bytes) => files.read(bytes),
    (parsed) => {
      const file = parsed.get(SETTINGS_FILE);
      try {
        if (file instanceof Error) throw file;
        const next = read(file && { values: file.values, lineOf: (key) => file.document.lineOf(key) });
        if (!settings) return void (settings = { ...next });
        for (const [key, value] of Object.entries(next)) {
          if (LIVE.test(key)) settings[key] = value;
          else if (!isDeepStrictEqual(settings[key], value))
            log.warn(`The setting ${key} has changed, and takes effect at the next start`);
        }
      } catch (error) {
        if (!settings) throw error;
        log.error(`${messageOf(error)}; the earlier settings stay in force`);
      }
    },
  );
  return settings as Settings;
}
