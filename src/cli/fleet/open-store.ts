import { plainReader } from '../../config/read/reader';
import { type Address, addressOf } from '../../config/store/etcd/address';
import { EtcdError } from '../../config/store/etcd/etcd-error';
import type { StoreClient } from '../../members/store-client';
import { type Folders, resolveFolders } from '../../settings/folders';
import { loadFramework } from '../../settings/framework';
import { readSettings, type Settings, SETTINGS_FILE, unknownSetting } from '../../settings/settings';
import { messageOf } from '../../base/thrown';
import { readSettingsFile } from '../../agent/settings-file';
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
  const settings = settingsOf(input, folders, context);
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

function settingsOf(input: Given, folders: Folders, { host: { env }, err }: Context): Settings {
  const framework = loadFramework(folders, definesOption(input.define), undefined, env);
  const file = readSettingsFile(folders.etc, plainReader(framework, folders, env));
  for (const key of file?.values.keys() ?? []) {
    const unknown = unknownSetting(key);
    if (unknown) err.line(['yellow', 'warning:'], ` ${SETTINGS_FILE}, line ${file!.lineOf(key)}: ${unknown}`);
  }
  return readSettings({ options: { store: input.store }, env, file });
}
