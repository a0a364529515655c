// An agent that already runs cannot be set up again, so it must already be as the module's options say.
import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { RunningAgent } from '../agent/process-agents';
import { printable } from '../base/printable';
import { readSettings, type Settings, unknownSetting } from '../settings/settings';
import type { MBeanModuleOptions } from './options';

/** Throws an error that names each option which the agent does not meet. It quotes no value, as some are secret. */
export function checkAdoption(options: MBeanModuleOptions, running: RunningAgent): void {
  const { settings = {}, properties = {}, ...others } = options;
  const given = <T>(values: Record<string, T>): [string, T][] =>
    Object.entries(values).filter(([, value]) => value !== undefined);
  const unmet = [
    ...given(others).flatMap(([key]) => (meetsOption(running, key, options) ? [] : key)),
    ...given(settings).flatMap(([key, value]) =>
      meetsSetting(running, key, value) ? [] : `settings.${key}`,
    ),
    ...given(properties).flatMap(([key, value]) =>
      running.framework.properties.get(key) === value ? [] : `properties.${key}`,
    ),
  ];
  if (unmet.length === 0) return;
  throw new Error(
    `MBeanModule adopts the agent that this process already has, which cannot honour the ${unmet.length > 1 ? 'options' : 'option'} ` +
      `${printable(unmet.join(', '))}. Leave that out, set up the preloaded agent to match, or start without mbean-agent/register`,
  );
}

function meetsOption(running: RunningAgent, key: string, options: MBeanModuleOptions): boolean {
  const { agent, folders, framework, options: own } = running;
  switch (key) {
    case 'base':
    case 'etc':
    case 'data':
      return !options[key] || realPath(options[key]) === realPath(folders[key]);
    case 'name':
      return options.name === framework.name;
    case 'port':
      return options.port === false ? !agent.url : meetsSetting(running, key, options.port!);
    case 'host':
    case 'token':
    case 'insecure':
    case 'store':
      return meetsSetting(running, key, options[key]!);
    case 'auth':
      return (options.auth === false) === (own.auth === false);
    case 'attach':
      return !options.attach;
    case 'logger':
      return !own.logger || own.logger === options.logger;
    default:
      return Reflect.get(options, key) === Reflect.get(own, key);
  }
}

function meetsSetting(
  { agent, settings, options }: RunningAgent,
  key: string,
  value: string | number | boolean,
): boolean {
  if (unknownSetting(key)) return false;
  // As in a start, an empty value states nothing.
  if (String(value ?? '').trim() === '') return true;
  const wanted = readSettings({ options: { [key]: value }, env: {}, file: undefined })[key as keyof Settings];
  if (key === 'token') return wanted === agent.token;
  if (key !== 'port') return isDeepStrictEqual(wanted, settings[key as keyof Settings]);
  return (
    !options.server && !!agent.url && (wanted === 0 || wanted === Number(/:(\d+)\/rpc$/.exec(agent.url)?.[1]))
  );
}

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}
