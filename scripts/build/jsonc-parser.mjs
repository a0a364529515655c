// Puts jsonc-parser beside its one user, as a plain CommonJS file. The library's entry point for Node is a UMD module,
// whose inner requires a bundler cannot follow, and Node cannot load its ES modules.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from '../project.mjs';

const fileOf = (name) => readFileSync(join(root, 'node_modules/jsonc-parser', name), 'utf8');
const { version } = JSON.parse(fileOf('package.json'));

await build({
  absWorkingDir: root,
  stdin: { contents: "export { printParseErrorCode, visit } from 'jsonc-parser';", resolveDir: root },
  outfile: 'dist/src/properties/json/jsonc-parser.js',
  bundle: true,
  format: 'cjs',
  platform: 'neutral',
  mainFields: ['module'],
  target: 'es2022',
  banner: { js: `/*! jsonc-parser ${version}\n\n${fileOf('LICENSE.md').trim()}\n*/` },
  logLevel: 'warning',
});
