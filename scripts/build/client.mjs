// Bundles the client for browsers. On this platform esbuild refuses any import of a Node module.
import { build } from 'esbuild';
import { root } from '../project.mjs';

await build({
  absWorkingDir: root,
  entryPoints: ['src/client/browser.ts'],
  outfile: 'dist/browser/client.mjs',
  bundle: true,
  format: 'esm',
  platform: 'browser',
  target: 'es2022',
  logLevel: 'warning',
});
