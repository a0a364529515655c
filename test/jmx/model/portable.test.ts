import assert from 'node:assert/strict';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { MBeanServer } from '../../../src/index';
import { root } from '../../support/project';
import { compileProject, userProject } from '../../support/user-project';

const NAME = 'com.acme:type=Cache';

/** A user's project that has the package installed and the fixtures as its source. */
function project(t, compilerOptions = {}) {
  const folder = userProject(t);
  cpSync(join(root, 'test/jmx/fixtures'), folder, { recursive: true });
  const options = {
    target: 'es2022',
    module: 'node20',
    strict: true,
    noImplicitAny: false,
    skipLibCheck: true,
    ...compilerOptions,
  };
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ compilerOptions: options, files: ['decorated.ts'] }),
  );
  return folder;
}

function tsc(folder) {
  compileProject(folder);
  return join(folder, 'decorated.js');
}

function esbuild(folder) {
  buildSync({ entryPoints: [join(folder, 'decorated.ts')], outdir: folder, format: 'cjs', target: 'node20' });
  return join(folder, 'decorated.js');
}

async function behaviourOf(module) {
  const server = new MBeanServer();
  server.register(require(module).create());
  const calls = await Promise.allSettled([
    server.setAttribute(NAME, 'MaxSize', 0),
    server.setAttribute(NAME, 'Mode', 'random'),
    server.setAttribute(NAME, 'Mode', 'fifo'),
    server.invoke(NAME, 'evict', ['long']),
    server.invoke(NAME, 'evict', { id: 'b', force: true }),
    server.invoke(NAME, 'evict'),
    server.getAttributes(NAME),
  ]);
  return {
    info: server.getMBeanInfo(NAME),
    calls: calls.map((call: any) => call.reason?.toJSON() ?? call.value),
  };
}

test('plain JavaScript gives the stated types and constraints', async (t) => {
  const { info, calls } = await behaviourOf(join(project(t), 'plain.cjs'));
  assert.deepEqual(
    info.attributes.map(({ name, type, schema, writable, descriptor }) => [
      name,
      type,
      schema,
      writable,
      descriptor,
    ]),
    [
      ['Hits', 'double', { type: 'number' }, false, { metricType: 'counter' }],
      ['MaxSize', 'long', { type: 'integer', minimum: 1 }, true, { units: 'entries' }],
      ['Mode', 'java.lang.String', { type: 'string', enum: ['lru', 'fifo'] }, true, {}],
      ['Keys', 'java.util.List', { type: 'array', items: { type: 'string' } }, false, {}],
    ],
  );
  assert.deepEqual(info.operations[0].signature[0], {
    name: 'id',
    description: 'Which',
    type: 'java.lang.String',
    schema: { type: 'string', maxLength: 3 },
  });
  assert.deepEqual(
    calls.slice(0, 6).map((call) => call?.code ?? call),
    [-32004, -32004, null, -32602, true, null],
  );
  assert.deepEqual(calls[6].values, { Hits: 0, MaxSize: 10, Mode: 'fifo', Keys: ['a'] });
});

const forms = {
  'tsc with legacy decorators': [tsc, { experimentalDecorators: true, emitDecoratorMetadata: true }],
  'tsc with standard decorators': [tsc, {}],
  'esbuild with legacy decorators': [esbuild, { experimentalDecorators: true }],
  'esbuild with standard decorators': [esbuild, {}],
};
for (const [form, [compile, options]] of Object.entries<any>(forms)) {
  test(`${form} gives the same MBean as plain JavaScript`, async (t) => {
    const folder = project(t, options);
    assert.deepEqual(await behaviourOf(compile(folder)), await behaviourOf(join(folder, 'plain.cjs')));
  });
}
