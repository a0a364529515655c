import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { buildSync, transformSync } from 'esbuild';
import { originOf } from '../../../src/diagnostics/watchdog/thread/mappings';
import { root } from '../../support/project';
import { watchedFolder } from './application';

const SOURCE = `interface Order {
  total: number;
}
function addUpOrders(order: Order): void {
  for (;;) order.total++;
}
const closeBooks = (): void => addUpOrders({ total: 0 });
Object.assign(globalThis, { run: () => closeBooks(), again: [closeBooks, addUpOrders] });
`;

/** The two innermost frames, with the files relative to the base folder. */
async function framesOf({ base, start, stall }: ReturnType<typeof watchedFolder>, loading: string) {
  (await start()).send(`${loading}.then(() => run())`);
  const { stack } = await stall((each) => each.ongoing && /orders|bundle/.test(each.stack[0]?.file));
  return stack.slice(0, 2).map((frame) => `${frame.function} ${frame.file.replace(base, '')}:${frame.line}`);
}

const ORIGINAL = /^addUpOrders \/src\/orders\.ts:[45],closeBooks \/src\/orders\.ts:7$/;

for (const [sourcemap, format, name] of [
  ['linked', 'cjs', 'bundle.cjs'],
  ['inline', 'esm', 'bundle.mjs'],
] as const) {
  test(`a minified ${format} bundle with a map that is ${sourcemap} shows its source's names and lines`, async (t) => {
    const folder = watchedFolder(t, { 'src/orders.ts': SOURCE });
    const [entry, outfile] = [join(folder.base, 'src/orders.ts'), join(folder.base, 'out dir', name)];
    buildSync({ entryPoints: [entry], outfile, bundle: true, minify: true, sourcemap, format });
    assert.match(String(await framesOf(folder, `import('./out dir/${name}')`)), ORIGINAL);
  });
}

test('a file that a loader compiles in memory shows its own lines', async (t) => {
  const { code } = transformSync(SOURCE, {
    loader: 'ts',
    minifyWhitespace: true,
    sourcemap: 'inline',
    sourcefile: 'orders.ts',
  });
  const folder = watchedFolder(t, { 'src/orders.ts': SOURCE });
  const loading = `
    require.extensions['.ts'] = (module, file) => module._compile(${JSON.stringify(code)}, file, 'commonjs');
    Promise.resolve(require('./src/orders.ts'))`;
  assert.match(String(await framesOf(folder, loading)), ORIGINAL);
});

test('a frame keeps its own position if its map is malformed', async (t) => {
  const folder = watchedFolder(t, { 'src/orders.ts': SOURCE });
  const outfile = join(folder.base, 'bundle.cjs');
  buildSync({ entryPoints: [join(folder.base, 'src/orders.ts')], outfile, sourcemap: true });
  writeFileSync(`${outfile}.map`, '{"mappings":');
  const frames = await framesOf(folder, `import('./bundle.cjs')`);
  assert.match(String(frames), /^addUpOrders \/bundle\.cjs:\d+,closeBooks \/bundle\.cjs:\d+$/);
});

test("a position is looked up as by Node's own reader, also in an index map", () => {
  const source = readFileSync(join(root, 'src/diagnostics/files.ts'), 'utf8');
  const { code, map } = transformSync(source, { loader: 'ts', minifyIdentifiers: true, sourcemap: true });
  const parsed = JSON.parse(map);
  const reference = new SourceMap(parsed);
  const index = { sections: [{ offset: { line: 3, column: 5 }, map: parsed }] };
  let compared = 0;
  for (const [line, text] of code.split('\n').entries()) {
    for (let column = 0; column < text.length; column++) {
      const entry: any = reference.findEntry(line, column);
      const found = originOf(parsed, line, column);
      assert.deepEqual(originOf(index, line + 3, line === 0 ? column + 5 : column), found);
      // Node goes back to an earlier line for a column that has no mapping.
      const wanted = entry.generatedLine === line ? [entry.originalLine, entry.originalColumn] : undefined;
      assert.deepEqual(found && [found.line, found.column], wanted);
      if (found) compared++;
    }
  }
  assert.ok(compared > 2000);
});
