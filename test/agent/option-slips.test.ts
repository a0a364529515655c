import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { testAgent } from '../support/agent';
import { tempFolder } from '../support/folder';

async function warningsOf(t, options) {
  const { log } = await testAgent(t, {}, { port: false, ...options });
  return log.all.filter((line) => line.startsWith('warn'));
}

test('a folder that is named but missing gets a warning, and the default one does not', async (t) => {
  const folder = tempFolder(t);
  const missing = join(folder, 'ect');
  const ending = `names no folder, so no configuration is read from it: ${missing}`;
  assert.deepEqual(await warningsOf(t, {}), []);
  assert.deepEqual(await warningsOf(t, { etc: folder }), []);
  assert.deepEqual(await warningsOf(t, { etc: missing }), [`warn The option etc ${ending}`]);

  process.env.KARAF_ETC = missing;
  const fromVariable = warningsOf(t, {});
  delete process.env.KARAF_ETC;
  assert.deepEqual(await fromVariable, [`warn The variable KARAF_ETC ${ending}`]);
  assert.deepEqual(await warningsOf(t, { base: missing }), [`warn The option base ${ending}`]);
});

test('an option that has no effect gets a warning', async (t) => {
  assert.deepEqual(await warningsOf(t, { ect: 'x', allowedOrigins: 'x', path: '/ops' }), [
    "warn There is no option 'ect'; did you mean 'etc'?",
    "warn There is no option 'allowedOrigins': put it in the option settings",
    'warn The option path has no effect without the option server',
  ]);
});
