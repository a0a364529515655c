import { join } from 'node:path';
import { OwnFiles } from '../../config/service/own-files';
import { type Address, addressOf } from '../../config/store/etcd/address';
import { EtcdError } from '../../config/store/etcd/etcd-error';
import type { StoreClient } from '../../members/store-client';
import { type Folders, resolveFolders } from '../../settings/folders';
import { loadFramework } from '../../settings/framework';
import { readSettings, type Settings, SETTINGS_FILE } from '../../settings/settings';
import { messageOf } from '../../base/thrown';
import type { Context, Options } from '../core/command';
import { EXIT, Failure, usageError } from '../core/failure';
import { definesOption } from '../core/option-values';
import { BASE_OPTION, DEFINE_OPTION, ETC_OPTION } from '../core/shared-options';

export const STORE_OPTIONS = {
  store: { value: 'URL', help: "etcd://host:port/prefix (MBEAN_AGENT_STORE, else the agent's setting)" },
  overwrite: { help: 'Replace files that exist with other content' },
  'dry-run': { help: 'Say what would happen, and change nothing' },
  ...BASE_OPTION,
  ...ETC_OPTION,
  ...DEFINE_OPTION,
} as const satisfies Options;

type Given = Partial<Record<'store' | 'base' | 'etc', string>> & { readonly define: string[] };

/** Reaches the store as an agent on these folders would, with its login and its certificates. */
export async function withStore<T>(
  input: Given,
  context: Context,
  use: (store: StoreClient) => Promise<T>,
): Promise<T> {
  const folders = resolveFolders(input, context.host.env);
  const settings = await settingsOf(input, folders, context);
  if (!settings.store) throw usageError('No store is set: give --store etcd://host:port/prefix');
  let address: Address;
  try {
    address = addressOf(settings, folders.base);
  } catch (error) {
    throw usageError(messageOf(error));
  }
  const { StoreClient } =
    require('../../members/store-client') as typeof import('../../members/store-client');
  const store = await StoreClient.open(address, settings['history.keep']).catch((thrown: unknown) => {
    const { unanswered, message } = EtcdError.from(thrown);
    throw unanswered
      ? new Failure(EXIT.noConnection, `Cannot reach ${address.url}: ${message}`)
      : new Failure(EXIT.failed, `Cannot use ${address.url}: ${message}`);
  });
  return use(store).finally(() => store.close());
}

async function settingsOf(
  input: Given,
  folders: Folders,
  { host: { env }, err }: Context,
): Promise<Settings> {
  const silent = { error() {}, warn() {}, info() {}, debug() {} };
  const framework = loadFramework(folders, definesOption(input.define), undefined, env);
  const files = new OwnFiles(folders, framework, env, silent);
  let file;
  try {
    await files.open();
    const { bytes, unreadable } = files.get(SETTINGS_FILE) ?? {};
    if (unreadable) throw new Error(unreadable);
    const own = bytes ? files.read(bytes) : undefined;
    file = own && { values: own.values, lineOf: (key: string) => own.document.lineOf(key) };
  } catch (cause) {
    throw new Error(`Cannot read ${join(folders.etc, SETTINGS_FILE)}`, { cause });
  } finally {
    await files.close();
  }
  return readSettings({ options: { store: input.store }, env, file }, (warning) =>
    err.line(['yellow', 'warning:'], ` ${warning}`),
  );
}
