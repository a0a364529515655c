// Where the project is, and how its scripts run Node programs in it.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Runs a command in the project's root, and ends this script if it fails. */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', ...options });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

export function tsc(...args) {
  const manifest = createRequire(import.meta.url).resolve('typescript/package.json');
  run(process.execPath, [join(dirname(manifest), 'bin', 'tsc'), ...args]);
}

/** The files below a folder whose paths match, relative to the root and with forward slashes. */
export function filesIn(folder, pattern) {
  return (existsSync(join(root, folder)) ? readdirSync(join(root, folder), { recursive: true }) : [])
    .map((path) => `${folder}/${path.split(sep).join('/')}`)
    .filter((path) => pattern.test(path))
    .sort();
}

/** Empties the folder `output` and calls `make`, unless it was made from the files `inputs` as they are now. */
export async function refresh(output, inputs, make) {
  const stamp = join(root, output, '.inputs');
  const state = inputs.map((path) => `${path} ${statSync(join(root, path)).ctimeMs}\n`).join('');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === state) return;
  rmSync(join(root, output), { recursive: true, force: true });
  await make();
  writeFileSync(stamp, state);
}
