// Node takes longer to find, open and compile the agent's 150 small modules than to run them, so the build joins
// them. A module that is loaded on first use still runs only then, and dependencies stay outside.
import { readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { filesIn, root, run } from './project.mjs';

const folder = join(root, 'dist/src');
const agent = join(folder, 'agent.js');
const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  packages: 'external',
  logLevel: 'warning',
};
const fromFolder = (path) => `./${relative(folder, path).split(sep).join('/')}`;

/** Writes a bundle into dist/src. The modules in `shared` stay files of their own. */
function bundleAgent(outfile, shared) {
  const keepPlaces = {
    name: 'keep-places',
    setup(bundler) {
      bundler.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
        const file = join(resolveDir, `${path}.js`);
        return shared.includes(file) ? { path: fromFolder(file), external: true } : undefined;
      });
      bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
        const ownFolder = `(__dirname + ${JSON.stringify(fromFolder(dirname(path)).slice(1))})`;
        return { contents: readFileSync(path, 'utf8').replaceAll('__dirname', ownFolder) };
      });
    },
  };
  // Names stay, for stack traces and class names. Without comments it is half as long, and ASCII, which loads faster.
  const compact = { minifyWhitespace: true, lineLimit: 200 };
  return build({
    ...common,
    ...compact,
    entryPoints: [agent],
    outfile,
    allowOverwrite: true,
    plugins: [keepPlaces],
  });
}

// V8 tells a stale cache only by the length of its source.
for (const path of filesIn('dist/src', /\.cache$/)) rmSync(join(root, path));

// The command shares nothing with an application, so its bundle is whole.
await bundleAgent(createRequire(agent)('./cli/agent-loader.js').BUNDLE, []);
run(process.execPath, [join(root, 'scripts/warm-agent.mjs')]);

// In an application, what the public entry loads by itself must exist once: the error classes and the decorators' state.
const { metafile } = await build({
  ...common,
  entryPoints: [join(folder, 'index.js')],
  external: ['./agent'],
  metafile: true,
  write: false,
});
await bundleAgent(
  agent,
  Object.keys(metafile.inputs).map((path) => join(root, path)),
);
