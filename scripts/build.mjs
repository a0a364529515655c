// Builds dist/: compiles the library and the command, then runs each bundler.
import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { filesIn, root, tsc } from './project.mjs';

rmSync(join(root, 'dist'), { recursive: true, force: true });
tsc('-p', 'tsconfig.json');
chmodSync(join(root, 'dist/src/cli/main.js'), 0o755);
for (const bundler of filesIn('scripts', /\/bundle-[\w-]+\.mjs$/)) await import(`../${bundler}`);
