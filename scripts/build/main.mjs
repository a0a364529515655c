// Builds dist/ if it is out of date: compiles the library and the command, then bundles what runs in a thread or a browser.
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { filesIn, refresh, root, tsc } from '../project.mjs';

const inputs = ['src', 'mbeans', 'scripts'].flatMap((folder) => filesIn(folder, /\.\w+$/));

await refresh('dist', [...inputs, 'tsconfig.json', 'package.json', 'package-lock.json'], async () => {
  tsc('-p', 'tsconfig.json');
  chmodSync(join(root, 'dist/src/cli/main.js'), 0o755);
  await import('./watchdog.mjs');
  await import('./jsonc-parser.mjs');
  await import('./client.mjs');
  await import('./console.mjs');
});
