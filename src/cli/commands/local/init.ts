import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { resolveFolders } from '../../../settings/folders';
import { codeOf } from '../../../base/thrown';
import { defineCommand } from '../../core/command';
import { BASE_OPTION, ETC_OPTION } from '../../core/shared-options';

/** The package's own etc/, seen from dist/src/cli/commands/local. */
const STARTER = join(__dirname, '../../../../../etc');

export default defineCommand({
  summary: 'Write a starter configuration folder',
  details: 'A file that exists is left as it is.',
  offline: true,
  options: { ...BASE_OPTION, ...ETC_OPTION },
  examples: ['init', 'init --etc /opt/app/etc'],
  run(input, { host, out }) {
    const { etc } = resolveFolders(input, host.env);
    if (statSync(etc, { throwIfNoEntry: false })?.isFile()) throw new Error(`${etc} is a file, not a folder`);
    mkdirSync(etc, { recursive: true });
    const files = readdirSync(STARTER, { withFileTypes: true }).filter((entry) => entry.isFile());
    for (const name of files.map((file) => file.name).sort()) {
      // A checkout's etc/ may have been served, and may have got users. Those are not for copying.
      if (name.startsWith('.') || name === 'users.properties') continue;
      const path = join(etc, name);
      out.line(
        create(path, readFileSync(join(STARTER, name))) ? ['green', 'created'] : ['dim', 'kept   '],
        ` ${path}`,
      );
    }
  },
});

function create(path: string, content: Buffer): boolean {
  try {
    writeFileSync(path, content, { flag: 'wx' });
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    // A full disk leaves a part, which the next run would keep.
    if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(error) ?? '')) rmSync(path, { force: true });
    throw error;
  }
}
