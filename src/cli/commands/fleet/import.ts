import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { stemOf } from '../../../config/file-names';
import { foldCase, identityOf } from '../../../config/pid';
import { EtcdError } from '../../../config/store/etcd/etcd-error';
import { nameFault } from '../../../config/store/etcd/layout';
import type { StoreClient } from '../../../members/store-client';
import { codeOf } from '../../../base/thrown';
import { defineCommand } from '../../core/command';
import { EXIT, Failure } from '../../core/failure';
import { STORE_OPTIONS, withStore } from '../../fleet/open-store';
import { readRegularFile } from '../../../config/store/folder/edit-file';
import { transfer } from '../../fleet/transfer';

export default defineCommand({
  summary: "Copy a folder's configurations into etcd",
  details: "It takes .cfg, .cfg.json and .config files byte for byte, and never the agent's own files.",
  offline: true,
  arguments: { dir: { help: 'The folder to read' } },
  options: STORE_OPTIONS,
  examples: [
    'store import etc --store etcd://127.0.0.1:2379/acme --dry-run',
    'store import backup --overwrite',
  ],
  run(input, context) {
    const names = namesIn(input.dir);
    return withStore(input, context, (store) => {
      const stored = [...store.files.keys()].filter((name) => !nameFault(name));
      const byPid = new Map(stored.map((name) => [pidKeyOf(name), name]));
      const readSource = (name: string): Uint8Array => {
        const twin = store.files.has(name) ? undefined : byPid.get(pidKeyOf(name));
        // The first by name wins, so a second file could replace a configuration without overwriting it.
        if (twin) throw new Error(`etcd has its PID as ${twin}`);
        const bytes = readRegularFile(join(input.dir, name));
        if (!bytes) throw new Error('it is no regular file');
        return bytes;
      };
      const write = (name: string, bytes: Uint8Array): Promise<void> => put(store, name, bytes);
      return transfer(
        { names, readSource, readTarget: (name) => store.files.get(name), write },
        input,
        context,
      );
    });
  },
});

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => !entry.isDirectory() && !entry.name.startsWith('.'))
      .map(({ name }) => name);
  } catch (error) {
    throw new Failure(EXIT.failed, `Cannot read the folder ${folder} (${codeOf(error)})`);
  }
}

function pidKeyOf(name: string): string {
  return foldCase(identityOf(stemOf(name)));
}

async function put(store: StoreClient, name: string, bytes: Uint8Array): Promise<void> {
  const written = await store.put(name, bytes).catch((thrown: unknown) => {
    const { unanswered, kind, message } = EtcdError.from(thrown);
    if (!unanswered && kind !== 'full') throw thrown;
    const advice = 'it is unknown whether the last files were written, and safe to import again';
    throw new Failure(unanswered ? EXIT.noConnection : EXIT.failed, `etcd failed (${message}); ${advice}`);
  });
  if (!written) throw new Error('it was changed in etcd meanwhile');
}
