// Bundles the watchdog's thread into one JSON module, which an application's bundler can follow and leaves as it is.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from '../project.mjs';

const { outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: ['src/diagnostics/watchdog/thread/main.ts'],
  bundle: true,
  platform: 'node',
  target: 'node20',
  write: false,
  logLevel: 'warning',
});
const source = outputFiles[0].text;
writeFileSync(join(root, 'dist/src/diagnostics/watchdog/thread.json'), JSON.stringify({ source }));
