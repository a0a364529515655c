import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './folder';
import { root } from './project';

/** A user's project that holds `files`, with this package, class-validator and prom-client installed. */
export function userProject(t, files = {}) {
  const folder = tempFolder(t, files);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/mbean-agent'), 'junction');
  for (const name of ['class-validator', 'prom-client'])
    symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  return folder;
}

/** Checks and compiles a project. Throws if it has a type error. */
export function compileProject(folder) {
  execFileSync(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), '-p', folder], {
    stdio: 'inherit',
  });
}
