import { isDeepStrictEqual } from 'node:util';
import type { OwnFileKind, OwnFiles } from '../config/read/own-files';
import { plainReader } from '../config/read/reader';
import type { Logger } from '../base/logger';
import type { Folders } from '../settings/folders';
import type { Framework } from '../settings/framework';
import { serviceLinkWarning } from '../settings/service-links';
import { readSettings, type Settings, SETTINGS_FILE, unknownSetting } from '../settings/settings';
import type { AgentOptions } from './options';
import { pemFindings } from './pem-files';
import { readSettingsFile, settingsFileKind } from './settings-file';

/** The keys that apply at once. The others need a restart. */
const LIVE = /^(limits\.|metrics\.|diagnostics\.|allowed|watchdog$)/;

export interface LiveSettings {
  /** One object, which changes in place. */
  readonly settings: Settings;
  readonly kind: OwnFileKind;
  /** From then on `settings` follows mbean.agent.cfg. */
  follow(files: OwnFiles): void;
  onReload(this: void, listener: () => void): void;
}

/** The agent's settings. Throws on a bad value. */
export function liveSettings(
  options: AgentOptions,
  folders: Folders,
  framework: Framework,
  env: NodeJS.ProcessEnv,
  log: Logger,
): LiveSettings {
  const { host, port, token, insecure, store } = options;
  const flags = Object.entries({ host, port: port === false ? undefined : port, token, insecure, store });
  const given = {
    ...options.settings,
    ...Object.fromEntries(flags.filter(([, value]) => value !== undefined)),
  };
  for (const unknown of Object.keys(given).map(unknownSetting)) if (unknown) log.warn(`settings: ${unknown}`);
  const linked = serviceLinkWarning(env);
  if (linked) log.warn(linked);
  const launch = {
    options: given,
    env: { ...env },
    listens: !options.server && port !== false,
    open: options.auth === false,
  };
  const kind = settingsFileKind(launch);
  const file = readSettingsFile(folders.etc, plainReader(framework, folders, env));
  const settings: Record<string, unknown> = readSettings({ ...launch, file });

  const listeners: (() => void)[] = [];
  const follow = (files: OwnFiles): void => {
    files.follow(kind, (found) => {
      const { value, fault } = found.get(SETTINGS_FILE) ?? {};
      if (fault) return;
      let next: Settings;
      try {
        next = readSettings({ ...launch, file: value });
      } catch {
        return log.error(`Bad setting in ${SETTINGS_FILE}; the earlier settings stay in force`);
      }
      for (const [key, now] of Object.entries(next)) {
        if (LIVE.test(key)) settings[key] = now;
        else if (!isDeepStrictEqual(settings[key], now))
          log.warn(`The setting ${key} has changed, and takes effect at the next start`);
      }
      for (const listener of listeners) listener();
    });
    files.addCheck(kind, (file) => pemFindings(file, folders.base));
  };
  return {
    settings: settings as Settings,
    kind,
    follow,
    onReload: (listener) => void listeners.push(listener),
  };
}
