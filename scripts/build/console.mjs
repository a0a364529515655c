// Bundles the web console into dist/console/files.json, and fails if it outgrows its budget.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { root } from '../project.mjs';

const MOST_GZIPPED_BYTES = 150_000;
const LIBRARIES = ['preact', 'uplot'];
const folder = join(root, 'dist/console');

const noticeOf = (library) =>
  `/*! ${library}\n\n${readFileSync(join(root, 'node_modules', library, 'LICENSE'), 'utf8').trim()}\n*/`;

const { metafile, outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: { console: 'src/console/main.tsx' },
  outdir: folder,
  tsconfig: 'src/console/tsconfig.json',
  bundle: true,
  minify: true,
  target: 'es2022',
  footer: { js: LIBRARIES.map(noticeOf).join('\n'), css: noticeOf('uplot') },
  metafile: true,
  write: false,
  logLevel: 'warning',
});
const files = Object.fromEntries(outputFiles.map(({ path, text }) => [basename(path), text]));
for (const name of ['index.html', 'console.svg'])
  files[name] = readFileSync(join(root, 'src/console', name), 'utf8');
mkdirSync(folder, { recursive: true });
writeFileSync(join(folder, 'files.json'), JSON.stringify(files, null, 2));

for (const input of Object.keys(metafile.inputs)) {
  const library = /.*node_modules\/([^/]+)/.exec(input)?.[1];
  if (library && !LIBRARIES.includes(library))
    throw new Error(`The console bundles ${library} without its licence`);
}

const size = Object.values(files).reduce((sum, text) => sum + gzipSync(text).length, 0);
if (size > MOST_GZIPPED_BYTES) {
  throw new Error(`The console has ${size} bytes gzipped, and may have ${MOST_GZIPPED_BYTES}`);
}
