// Replaces the compiled dist/src/agent.js by a bundle of itself and what it imports. Node takes longer to find and
// open some 150 small modules than to run them. A module that is loaded on first use still runs only then.
import { readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { root } from './project.mjs';

const folder = join(root, 'dist/src');
const agent = join(folder, 'agent.js');
const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  packages: 'external',
  logLevel: 'warning',
};
const fromAgent = (path) => `./${relative(folder, path).split(sep).join('/')}`;

// What the public entry loads by itself must exist once: it holds the error classes and the state of the decorators.
const { metafile } = await build({
  ...common,
  entryPoints: [join(folder, 'index.js')],
  external: ['./agent'],
  metafile: true,
  write: false,
});
const shared = new Set(Object.keys(metafile.inputs).map((path) => join(root, path)));

const keepPlaces = {
  name: 'keep-places',
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
      const file = join(resolveDir, `${path}.js`);
      return shared.has(file) ? { path: fromAgent(file), external: true } : undefined;
    });
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll(
        '__dirname',
        `(__dirname + ${JSON.stringify(fromAgent(dirname(path)).slice(1))})`,
      ),
    }));
  },
};
await build({ ...common, entryPoints: [agent], outfile: agent, allowOverwrite: true, plugins: [keepPlaces] });
