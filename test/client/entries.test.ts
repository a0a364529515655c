import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { CONFIG, testAgent } from '../support/agent';
import { root } from '../support/project';

const node = (...args) => execFileSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
const BUNDLE = join(root, 'dist/browser/client.mjs');

test('a wrong operation or argument fails at compile time', () => {
  const tsc = join(dirname(require.resolve('typescript/package.json')), 'bin/tsc');
  const { status, stdout } = spawnSync(process.execPath, [tsc, '-p', 'test/client/fixtures'], {
    cwd: root,
    encoding: 'utf8',
  });
  assert.deepEqual({ status, stdout }, { status: 0, stdout: '' });
});

test('the ConfigMBean interface names the members that the agent has', async (t) => {
  const { agent } = await testAgent(t);
  const { attributes, operations } = agent.mbeans.getMBeanInfo(CONFIG);
  const source = readFileSync(join(root, 'src/client/config-mbean.ts'), 'utf8');
  assert.deepEqual(
    new Set([...source.matchAll(/^ {2}(\w+)\(/gm)].map((match) => match[1])),
    new Set([...attributes.map(({ name }) => `get${name}`), ...operations.map(({ name }) => name)]),
  );
});

test('the Node entry loads no server code, and can be imported by name', () => {
  const loaded = JSON.parse(
    node('-p', "require('mbean-agent/client'); JSON.stringify(Object.keys(require.cache))"),
  );
  const foreign = loaded
    .map((path) => relative(root, path).replaceAll('\\', '/'))
    .filter(
      (path) =>
        !/^dist\/src\/(client\/|protocol\/|base\/|jmx\/errors)|node_modules\/(ws|bufferutil|utf-8-validate|node-gyp-build)\//.test(
          path,
        ),
    );
  assert.deepEqual(foreign, []);
  const script =
    "import { connect, JmxError, ConnectionError } from 'mbean-agent/client'; console.log(typeof connect, JmxError.name, ConnectionError.name)";
  assert.equal(node('--input-type=module', '-e', script), 'function JmxError ConnectionError\n');
});

test('the bundle for browsers imports nothing, and exports what the Node entry does', async () => {
  assert.doesNotMatch(readFileSync(BUNDLE, 'utf8'), /^import |\brequire\(|\bprocess\.|\bBuffer\./m);
  const bundle = await import(pathToFileURL(BUNDLE).href);
  assert.deepEqual(Object.keys(bundle).sort(), Object.keys(require('../../src/client')).sort());
});
