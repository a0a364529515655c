import { join } from 'node:path';
import { editFile, readRegularFile } from '../../../config/store/folder/edit-file';
import { defineCommand } from '../../core/command';
import { STORE_OPTIONS, withStore } from '../../fleet/open-store';
import { transfer } from '../../fleet/transfer';

export default defineCommand({
  summary: 'Copy the configurations from etcd into a folder',
  details: 'The files are those of one moment, byte for byte. A new one can be read by its owner alone.',
  offline: true,
  arguments: { dir: { help: 'The folder to write, which is created if it is missing' } },
  options: STORE_OPTIONS,
  examples: [
    'store export backup --store etcd://127.0.0.1:2379/acme',
    'store export etc --overwrite --dry-run',
  ],
  run: (input, context) =>
    withStore(input, context, ({ files }) =>
      transfer(
        {
          names: [...files.keys()],
          readSource: (name) => files.get(name)!,
          readTarget: (name) => readRegularFile(join(input.dir, name)),
          write: (name, bytes) => editFile(join(input.dir, name), () => bytes),
        },
        input,
        context,
      ),
    ),
});
