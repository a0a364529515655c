// Each version of class-validator that an application may bring, in a process of its own.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { tempFolder } from '../../support/folder';
import { root } from '../../support/project';

const from = (path) => `require(${JSON.stringify(join(root, path))})`;
const runNode = async (...args) => (await promisify(execFile)(process.execPath, args)).stdout;

const OUR_DECORATORS = from('dist/src/jmx/model/validators.js');
const SERVER = `
  const { defineMBean } = ${from('dist/src/jmx/model/decorators.js')};
  const { MBeanServer } = ${from('dist/src/jmx/runtime/mbean-server.js')};
  const server = new MBeanServer();`;

/** Prints the schema of some parameters, and the constraints that some values break. */
const application = (library, first = '') => `
  ${first}
  const { IsEnum, IsInt, IsOptional, MaxLength, Min, ValidateBy, ValidateIf, validateSync } = ${from(`node_modules/${library}`)};
  class Pool {}
  class Child extends Pool {}
  for (const decorate of [Min(1), IsInt()]) decorate(Pool.prototype, 'size');
  for (const decorate of [MaxLength(2), IsOptional()]) decorate(Pool.prototype, 'label');
  const IfPresent = (key) => ValidateIf((pool, _) => pool[key] !== null && pool[key] !== undefined);
  for (const decorate of [IsInt(), IfPresent('label')]) decorate(Pool.prototype, 'rank');
  Min(5)(Child.prototype, 'size');
  ${SERVER}
  const ours = ${OUR_DECORATORS};
  const params = {
    count: { constraints: [IsOptional(), IsInt(), Min(1)] },
    colour: { type: String, constraints: [IsEnum({ Red: 'red' })] },
    even: { constraints: [ValidateBy({ name: 'even', validator: { validate: async (n) => n % 2 === 0 } })] },
    pool: { type: Child },
    builtIn: { constraints: [ours.IsOptional(), ours.Max(3)] },
  };
  const each = (make) => Object.fromEntries(Object.keys(params).map((name) => [name, make(name)]));
  const operations = each((name) => ({ params: [{ name: 'a', ...params[name] }] }));
  server.register(defineMBean(each(() => () => {}), { operations }), 'a:k=v');
  const broken = (name, values) => Promise.all(values.map((value) => server.invoke('a:k=v', name, [value]).then(
    () => '',
    (error) => error.data.violations.map(({ path, constraint }) => path + ' ' + constraint).join(),
  )));
  (async () => console.log(JSON.stringify({
    schemas: Object.fromEntries(server.getMBeanInfo('a:k=v').operations.map(({ name, signature }) => [name, signature[0].schema])),
    count: await broken('count', [1, null, 0]),
    colour: await broken('colour', ['red', 'Red']),
    even: await broken('even', [2, 3]),
    pool: await broken('pool', [{ size: 5 }, { size: 4 }, { size: 5, label: 'abc' }]),
    builtIn: await broken('builtIn', [3, null, 4]),
    own: validateSync(Object.assign(new Pool(), { size: 0 })).map(({ property }) => property),
  })))();`;

const EXPECTED = {
  schemas: {
    count: { type: 'integer', minimum: 1 },
    colour: { type: 'string', enum: ['red'] },
    even: {},
    pool: {
      type: 'object',
      properties: {
        size: { type: 'integer', minimum: 5 },
        label: { type: 'string', maxLength: 2 },
        rank: { type: 'integer' },
      },
      required: ['size', 'rank'],
      additionalProperties: false,
    },
    builtIn: { type: 'number', maximum: 3 },
  },
  count: ['', '', 'a min'],
  colour: ['', 'a isEnum'],
  even: ['', 'a even'],
  pool: ['', 'a.size min', 'a.label maxLength,a.rank isInt'],
  builtIn: ['', '', 'a max'],
  own: ['size'],
};

for (const library of [
  'class-validator-0.13',
  'class-validator-0.14.0',
  'class-validator-0.14',
  'class-validator',
]) {
  test(`the constraints of ${library} hold, whichever copy loads first`, async () => {
    for (const first of ['', `${OUR_DECORATORS}.Min(1)(class {}.prototype, 'a');`])
      assert.deepEqual(JSON.parse(await runNode('-e', application(library, first))), EXPECTED);
  });
}

test('constraints hold in a minified bundle that has no node_modules', async (t) => {
  const outfile = join(tempFolder(t), 'bundle.js');
  const stdin = { contents: application('class-validator-0.13'), resolveDir: root };
  buildSync({ stdin, outfile, bundle: true, minify: true, platform: 'node' });
  assert.deepEqual(JSON.parse(await runNode(outfile)), EXPECTED);
});

test('a store of an unknown form gets a message that names the versions that work', async () => {
  const program = `
    globalThis.classValidatorMetadataStorage = {};
    ${SERVER}
    server.register(defineMBean({ a: 1 }, { attributes: { a: {} } }), 'a:k=v');`;
  await assert.rejects(runNode('-e', program), { stderr: /Use version 0\.13, 0\.14 or 0\.15/ });
});
