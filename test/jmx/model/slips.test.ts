import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { IsIn, IsInt, IsNotEmpty, IsOptional, ValidateNested } from 'class-validator';
import { transformSync } from 'esbuild';
import * as api from '../../../src/index';
import { staffedAgent } from '../../security/cast';
import { testAgent } from '../../support/agent';
import { root } from '../../support/project';
import { compileProject, userProject } from '../../support/user-project';

const { COMPILER_OPTIONS, examplesIn } = require(join(root, 'scripts/check/doc-examples.mjs'));
const { Attribute, defineMBean, MBean, Operation, Param } = api;
const NAME = 'a:type=Slip';

/** Registers the MBean, and gives its warnings without their common start. */
async function register(t, mbean) {
  const { agent, log } = await testAgent(t, {}, { port: false });
  agent.register(mbean, NAME);
  return { mbeans: agent.mbeans, warnings: log.all.map((line) => line.replace(`warn ${NAME} `, '')) };
}

const warningsOf = async (t, mbean) => (await register(t, mbean)).warnings;

/** An instance of the class `A`, as tsx and esbuild compile it. */
function withEsbuild(source, experimentalDecorators = true) {
  const { code } = transformSync(source, {
    loader: 'ts',
    target: 'node20',
    tsconfigRaw: { compilerOptions: { experimentalDecorators } },
  });
  const names = { ...api, IsIn, IsInt, IsNotEmpty, IsOptional, ValidateNested };
  // oxlint-disable-next-line no-implied-eval
  return new Function(...Object.keys(names), `${code}; return new A()`)(...Object.values(names));
}

test('one warning names each input whose type is lost, and the cure', async (t) => {
  const warnings = await warningsOf(
    t,
    withEsbuild(`
      class Inner { @IsInt() depth: number = 1 }
      class Plan { @IsInt() size: number = 1; @IsOptional() delay?: number; @ValidateNested() inner: Inner }
      @MBean() class A {
        @Attribute({ writable: true }) n = 1;
        @Attribute({ writable: true }) @IsNotEmpty() limit: number = 1;
        @Operation() add(@Param('x') x: number, @Param('y', { type: Number }) y: number, z: number) {}
        @Operation() run(@Param('plans', { type: [Plan] }) plans: Plan[]) {}
      }`),
  );
  assert.equal(warnings.length, 1);
  const [, members] = /^has no type for (.*), so a value of any type .*\{ type: Number \}/.exec(warnings[0]);
  assert.equal(
    members,
    'n (the attribute N), limit (the attribute Limit), add(x, p3), run(plans.delay, plans.inner)',
  );
});

test('tsc loses an inferred type and a union, and keeps the others', async (t) => {
  @MBean()
  class A {
    @Attribute({ writable: true }) inferred = 1;
    @Attribute({ writable: true }) stated: number = 1;
    @Operation() put(@Param('key') _key: string, @Param('value') _value: string | number) {}
  }
  assert.match(
    (await warningsOf(t, new A())).join(),
    /for inferred \(the attribute Inferred\), put\(value\), so/,
  );
});

test('an explicit choice, and a value that clients cannot give, get no warning', async (t) => {
  const { mbeans, warnings } = await register(
    t,
    withEsbuild(`
      class Tree { @IsInt() size = 1; @IsOptional() @IsIn(['a']) kind }
      @MBean() class A {
        #secret = 1;
        @Attribute() hits = 0;
        @Attribute() get secret() { return this.#secret }
        @Attribute({ writable: true }) @IsInt() size = 1;
        @Attribute({ writable: true }) @IsIn(['a', 1]) mode = 'a';
        @Attribute({ writable: true, type: Object }) map = {};
        @Operation() grow(@Param('tree', { type: Tree }) tree) {}
        @Operation() echo(@Param('value', { constraints: [] }) value) { return value }
      }`),
  );
  assert.deepEqual(warnings, []);
  for (const value of [1, 'a', [true], { a: 1 }])
    assert.deepEqual(await mbeans.invoke(NAME, 'echo', [value]), value);
});

for (const [form, legacy] of Object.entries({ legacy: true, standard: false })) {
  test(`a ${form} decorator without parentheses gets a warning, and serves nothing`, async (t) => {
    const mbean = withEsbuild('@MBean class A { @Attribute n = 1; @Operation wipe() { return 2 } }', legacy);
    const { mbeans, warnings } = await register(t, mbean);
    assert.deepEqual(warnings.toSorted(), [
      'has @MBean without parentheses: write @MBean()',
      'ignores @Attribute on n, which has no parentheses: write @Attribute()',
      'ignores @Operation on wipe, which has no parentheses: write @Operation()',
    ]);
    const { attributes, operations } = mbeans.getMBeanInfo(NAME);
    assert.deepEqual([attributes, operations, mbean.n, mbean.wipe()], [[], [], 1, 2]);
    assert.throws(() => mbeans.register(withEsbuild('class A { @Attribute n }', legacy)), /no parentheses/);
  });
}

test('a decorator with the wrong arguments, or without its partner, gets a warning', async (t) => {
  @MBean({ name: NAME })
  class A {
    @Attribute('Lookups') hits: number = 0;
    @Operation({ returns: Number }) add(@Param _x: number, @Param('y', Number) _y: number) {}
    forgotten(@Param('x') _x: number) {}
  }
  assert.deepEqual(await warningsOf(t, new A()), [
    "has a bad @Param on add: write it as @Param('size', { type: Number })",
    "ignores @Param on add, which has no parentheses: write @Param('name')",
    'ignores the first argument of @MBean, which must be the name: the options come second',
    "ignores the options of the attribute hits: they must be an object, such as { description: 'Text' }",
    "ignores the options of the result of add: they must be an object, such as { description: 'Text' }",
    'has @Param on forgotten, which lacks @Operation() and so is not served',
  ]);
});

test('a private member is served by a standard decorator, and named where tsc drops a legacy one', async (t) => {
  const source = '@MBean() class A { @Attribute() #n = 1; @Attribute() k = 2 }';
  const standard = await register(t, withEsbuild(source, false));
  assert.deepEqual([standard.warnings, await standard.mbeans.getAttribute(NAME, 'N')], [[], 1]);

  @MBean()
  class Unused {
    // oxlint-disable-next-line no-unused-private-class-members
    @Attribute() #n = 1;
    @Attribute() k = 2;
  }
  @MBean()
  class Empty {
    @Attribute() #n = 1;
    count() {
      return this.#n;
    }
  }
  for (const mbean of [new Unused(), new Empty()])
    assert.match((await warningsOf(t, mbean)).join(), /^does not serve #n: .*decorate a getter/);
});

test('a misspelt key or word in defineMBean gets a warning with the right one', async (t) => {
  const mbean = defineMBean(
    { open: 3, drain() {} },
    {
      atributes: {},
      attributes: {
        open: { writeable: true, metric: 'Gauge' },
        opne: {},
        '#hidden': {},
        waiting: {},
        lastError: { optional: true },
      },
      operations: {
        drain: { impact: 'info', roles: 'ops', params: [{ name: 'key', type: String, secrets: true }] },
      },
    },
  );
  assert.deepEqual(await warningsOf(t, mbean), [
    "ignores the unknown option 'atributes' of the MBean; did you mean 'attributes'?",
    "ignores the unknown option 'writeable' of the attribute open; did you mean 'writable'?",
    'has a bad metric on the attribute open: it must be one of counter, gauge, histogram, info',
    'has a bad impact on the operation drain: it must be one of INFO, ACTION, ACTION_INFO, UNKNOWN',
    'has a bad roles on the operation drain: it must be an array',
    "ignores the unknown option 'secrets' of parameter 1 of drain; did you mean 'secret'?",
    "has no property 'opne' for its attribute; did you mean 'open'?",
    'cannot reach the private #hidden: declare a getter that returns it',
    "has no property 'waiting' for its attribute; if it is set later, state optional: true",
  ]);
  const misspelt = defineMBean({ drain() {} }, { operations: { drian: {} } });
  assert.throws(() => api.registerMBean(misspelt), /drian is not a method; did you mean 'drain'\?/);
});

test('a Histogram that is not marked as one gets a warning', async (t) => {
  const mbean = defineMBean(
    { latency: new api.Histogram(), size: new api.Histogram() },
    { attributes: { latency: { type: Object }, size: { type: Object, metric: 'histogram' } } },
  );
  assert.deepEqual(await warningsOf(t, mbean), [
    "has a Histogram in latency, which /metrics shows as one only with metric: 'histogram'",
  ]);
});

test('the built-in MBeans get no warning', async (t) => {
  const monitor =
    'kind=gauge\nobservedObject=nodejs:type=Memory\nobservedAttribute=Rss\nhighThreshold=1e12\n';
  const { agent, log } = await testAgent(t, { 'mbean.agent.monitor-rss.cfg': monitor });
  assert.equal(agent.mbeans.queryNames('*:name=rss,*').length, 1);
  assert.deepEqual(
    log.all.filter((line) => line.startsWith('warn')),
    [],
  );
});

test("the README's example gives the same MBean, with no warning, under tsc and esbuild", (t) => {
  const { code } = examplesIn('README.md').find(({ language }) => language === 'ts');
  const source = `console.error = console.log;\n${code}`.replace(
    'await agent.close()',
    "console.log(JSON.stringify(agent.mbeans.getMBeanInfo('com.acme:*')));\n$&",
  );
  const compilerOptions = {
    ...COMPILER_OPTIONS,
    types: ['node'],
    typeRoots: [join(root, 'node_modules/@types')],
  };
  const cwd = userProject(t, {
    'tsc.mts': source,
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'esbuild.mjs': transformSync(source, { loader: 'ts', tsconfigRaw: { compilerOptions } }).code,
  });
  compileProject(cwd);
  const [byTsc, byEsbuild] = ['tsc.mjs', 'esbuild.mjs'].map((file) =>
    execFileSync(process.execPath, [file], { cwd, encoding: 'utf8' }),
  );
  assert.equal(byEsbuild, byTsc);
  assert.doesNotMatch(byTsc, /WARN|java\.lang\.Object/);
  assert.match(readFileSync(join(cwd, 'etc/com.acme.cache.cfg'), 'utf8'), /800/);
});

test('a flag that is no boolean gets a warning, once for all the instances of a class', async (t) => {
  class Pool {
    n = 1;
  }
  const { agent, log } = await testAgent(t, {}, { port: false });
  const n: any = { type: Number, writable: 'false' };
  for (const name of ['a', 'b'])
    agent.register(defineMBean(new Pool(), { attributes: { n } }), `a:name=${name}`);
  assert.deepEqual(log.all, [
    'warn a:name=a has a bad writable on the attribute n: it must be one of true, false',
  ]);
});

test('roles that are no list leave the member to admins', async (t) => {
  const { agent, as } = await staffedAgent(t);
  const attributes: any = { a: { roles: 'admin' }, b: { roles: '*' }, c: { roles: true } };
  agent.register(defineMBean({ a: 1, b: 1, c: 1 }, { attributes }), NAME);
  const [viewer, admin] = [await as('viewer'), await as('admin')];
  for (const name of ['A', 'B', 'C']) {
    await assert.rejects(async () => viewer.call('getAttribute', NAME, name), /may not/);
    assert.equal(await admin.call('getAttribute', NAME, name), 1);
  }
});

test('the error of a bad type or constraint names the member', async (t) => {
  class Pool {
    n = 1;
    grow() {}
  }
  for (const [description, message] of [
    [{ attributes: { n: { type: 'number' } } }, /A type must be .*\(at Pool\.n\)/],
    [{ operations: { grow: { params: [{ constraints: [IsInt] }] } } }, /\(at Pool\.grow, parameter 1\)/],
  ] as any)
    await assert.rejects(register(t, defineMBean(new Pool(), description)), message);
});
