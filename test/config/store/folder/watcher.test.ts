import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { tempFolder } from '../../../support/folder';

const WATCHER = require.resolve('../../../../src/config/store/folder/watcher');

/** Runs in a process of its own. It prints the name in a real event, and what made the watch. */
function watchOneSave(load) {
  const fs = require('node:fs');
  let by = 'node';
  // Only chokidar asks for this variable.
  process.env = new Proxy(process.env, {
    get: (env, name: string) => (name === 'CHOKIDAR_USEPOLLING' ? void (by = 'chokidar') : env[name]),
  });
  const running = setInterval(() => {}, 1000);
  const onName = (name) => {
    if (name === null) return fs.writeFileSync('a.cfg', '');
    console.log(name, by);
    void watcher.close();
    clearInterval(running);
  };
  const watcher = load().watchFolder(process.cwd(), onName, (error) => console.log(error));
}

async function firstLine(t, load, ...flags) {
  const script = join(tempFolder(t), 'main.cjs');
  writeFileSync(script, `(${String(watchOneSave)})(() => ${load})`);
  const options = { cwd: tempFolder(t), timeout: 60_000 };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [...flags, script], options);
  assert.equal(stderr, '');
  return stdout.split('\n')[0];
}

test('chokidar gives events where Node cannot require an ES module', async (t) => {
  const load = `require(${JSON.stringify(WATCHER)})`;
  assert.equal(await firstLine(t, load, '--no-experimental-require-module'), 'a.cfg chokidar');
});

test('chokidar gives events in a bundle with no node_modules', async (t) => {
  const outfile = join(tempFolder(t), 'bundle.cjs');
  await build({ entryPoints: [WATCHER], bundle: true, platform: 'node', outfile });
  assert.equal(await firstLine(t, `require(${JSON.stringify(outfile)})`), 'a.cfg chokidar');
});

test('events still come where no ES module loads, as in the vm context that Jest makes', async (t) => {
  const load = `{
    const exports = {};
    const source = require('node:fs').readFileSync(${JSON.stringify(WATCHER)}, 'utf8');
    require('node:vm').compileFunction(source, ['exports', 'require'])(exports, require);
    return exports;
  }`;
  assert.equal(await firstLine(t, load), 'a.cfg node');
});
