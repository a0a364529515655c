// Builds dist/: the library and the command, then what runs in browsers.
import { chmodSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { filesIn, root, tsc } from './project.mjs';

rmSync(join(root, 'dist'), { recursive: true, force: true });
tsc('-p', 'tsconfig.json');
const command = join(root, 'dist/src/cli/main.js');
if (existsSync(command)) chmodSync(command, 0o755);
for (const bundler of filesIn('scripts', /\/bundle-[\w-]+\.mjs$/)) await import(`../${bundler}`);
