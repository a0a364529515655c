import assert from 'node:assert/strict';
import { test } from 'node:test';
import { IsInt, IsOptional, IsString, Max, Min, ValidateBy, ValidateNested } from 'class-validator';
import {
  Attribute,
  currentCaller,
  defineMBean,
  MBean,
  MBeanServer,
  Operation,
  Param,
} from '../../../src/index';
import { SAMPLE, Sample } from '../../support/sample';

function serving(mbean, name?) {
  const server = new MBeanServer();
  server.register(mbean, name);
  return server;
}

const violationsOf = (call) =>
  call.then(assert.fail, (error) =>
    error.data.violations.map(({ path, constraint }) => `${path} ${constraint}`),
  );

test('names are listed as spelled and found in any key order, or by a pattern with one match', async () => {
  const server = serving(new Sample(), 'b:z=1,a=2');
  server.register(new Sample(), ':k=v');
  assert.deepEqual(server.queryNames(), [
    'DefaultDomain:k=v',
    'JMImplementation:type=MBeanServerDelegate',
    'b:z=1,a=2',
  ]);
  assert.deepEqual(server.getDomains(), ['DefaultDomain', 'JMImplementation', 'b']);
  assert.deepEqual(server.queryMBeans('b:*'), [{ name: 'b:z=1,a=2', className: 'Sample' }]);
  assert.equal(await server.getAttribute('b:a=2,z=1', 'Hits'), 7);
  assert.equal(await server.getAttribute('b:*', 'Hits'), 7);
  assert.deepEqual([server.isRegistered(':k=v'), server.isRegistered('c:*')], [true, false]);

  server.register(new Sample(), 'b:z=2');
  await assert.rejects(server.getAttribute('b:*', 'Hits'), { code: -32005, message: /matches 2 MBeans/ });
});

test('a name in use, a pattern and an undecorated object cannot be registered', () => {
  const server = serving(new Sample(), 'a:x=1,y=2');
  assert.throws(() => server.register(new Sample(), 'a:y=2,x=1'), /already registered/);
  assert.throws(() => server.register(new Sample(), 'a:x=*'), /is a pattern/);
  assert.throws(() => server.register({}, 'a:x=2'), /no MBean/);
  assert.throws(() => server.register(Sample), /register an instance/);
  assert.throws(() => server.register(defineMBean({}, {})), /has no name/);
  assert.throws(
    () => server.register(defineMBean({ a: 1 }, { operations: { a: {} } }), 'a:x=3'),
    /not a method/,
  );
});

test('a stale registration does not remove the next holder of its name', () => {
  const server = new MBeanServer();
  const first = server.register(new Sample());
  first.unregister();
  assert.equal(server.isRegistered(SAMPLE), false);
  server.register(new Sample());
  first.unregister();
  assert.equal(server.isRegistered(SAMPLE), true);
});

test('only decorated members are reachable, and a misspelling gets the nearest name', async () => {
  const server = serving(new Sample());
  for (const name of ['Held', 'held', 'constructor', '__proto__', 'toString']) {
    await assert.rejects(server.getAttribute(SAMPLE, name), { type: 'AttributeNotFoundException' });
    await assert.rejects(server.invoke(SAMPLE, name), { type: 'OperationNotFoundException' });
  }
  await assert.rejects(server.getAttribute(SAMPLE, 'hits'), /did you mean 'Hits'/);
  await assert.rejects(server.invoke(SAMPLE, 'ehco'), /did you mean 'echo'/);
  await assert.rejects(server.getAttribute('test:type=Sampel', 'Hits'), {
    code: -32001,
    message: /did you mean 'test:type=Sample'/,
  });
  await assert.rejects(server.setAttribute(SAMPLE, 'Hits', 1), {
    code: -32002,
    message: /cannot be written/,
  });
});

test('fields, accessors and async getter methods are attributes', async () => {
  @MBean('a:k=v')
  class Kinds {
    stored = 1;
    @Attribute() get level(): number {
      return this.stored;
    }
    set level(value) {
      this.stored = value;
    }
    @Attribute() set sink(value: number) {
      this.stored = value;
    }
    @Attribute() async getDepth() {
      return 3;
    }
    @Attribute({ name: 'lower' }) async width() {
      return 4;
    }
  }
  const server = serving(new Kinds());
  assert.deepEqual(
    server
      .getMBeanInfo('a:k=v')
      .attributes.map(({ name, type, readable, writable }) => [name, type, readable, writable]),
    [
      ['Level', 'double', true, true],
      ['Sink', 'double', false, true],
      ['Depth', 'java.lang.Object', true, false],
      ['lower', 'java.lang.Object', true, false],
    ],
  );
  await server.setAttribute('a:k=v', 'Sink', 2);
  assert.deepEqual(await server.getAttributes('a:k=v'), {
    values: { Level: 2, Depth: 3, lower: 4 },
    errors: {},
  });
});

test('a subclass inherits members and constraints, and leaves its parent as it was', async () => {
  class Larger extends Sample {
    @Attribute({ writable: true, description: 'Capped' }) @Max(99) override maxSize: number = 20;
    @Attribute() extra: boolean = true;
  }
  const server = serving(new Larger(), 'a:k=child');
  server.register(new Sample(), 'a:k=parent');
  const schemas = (name) =>
    Object.fromEntries(server.getMBeanInfo(name).attributes.map((each) => [each.name, each.schema]));
  assert.deepEqual(schemas('a:k=child').MaxSize, { type: 'integer', minimum: 1, maximum: 99 });
  assert.deepEqual(schemas('a:k=parent').MaxSize, { type: 'integer', minimum: 1 });
  assert.deepEqual(Object.keys(schemas('a:k=parent')), ['Hits', 'MaxSize', 'Label', 'Broken']);
  assert.equal(await server.getAttribute('a:k=child', 'Hits'), 7);
});

test('every value is validated before any is set', async () => {
  const sample = new Sample();
  const server = serving(sample);
  assert.deepEqual(await violationsOf(server.setAttributes(SAMPLE, { Label: 'new', MaxSize: 0 })), [
    'MaxSize min',
  ]);
  assert.deepEqual(await violationsOf(server.setAttribute(SAMPLE, 'MaxSize', '5')), ['MaxSize isInt']);
  assert.deepEqual(await violationsOf(server.setAttribute(SAMPLE, 'Label', null)), ['Label isString']);
  assert.deepEqual([sample.label, sample.maxSize], ['plain', 10]);
  await server.setAttributes(SAMPLE, { Label: 'new', MaxSize: 5 });
  assert.deepEqual([sample.label, sample.maxSize], ['new', 5]);
});

test('a parameter of a decorated class arrives as a checked instance', async () => {
  class Limit {
    @IsInt() @Min(1) most: number;
  }
  class Query {
    @IsString() text: string;
    @IsOptional() @ValidateNested() limit?: Limit;
    @IsInt() page: number = 1;
  }
  @MBean('a:k=v')
  class Search {
    @Operation() find(@Param('query') query: Query) {
      return [query instanceof Query, query.limit instanceof Limit, query];
    }
  }
  const server = serving(new Search());
  const find = (query) => server.invoke('a:k=v', 'find', { query });
  assert.deepEqual(await find({ text: 'a', limit: { most: 2 } }), [
    true,
    true,
    { text: 'a', limit: { most: 2 }, page: 1 },
  ]);
  assert.deepEqual(await violationsOf(find({ limit: { most: 0 } })), [
    'query.limit.most min',
    'query.text isString',
  ]);
  assert.deepEqual(await violationsOf(find(JSON.parse('{"text":"a","__proto__":{}}'))), [
    'query.__proto__ whitelistValidation',
  ]);
  assert.deepEqual(server.getMBeanInfo('a:k=v').operations[0].signature[0].schema.required, ['text']);
});

test('an async constraint is awaited, and one that throws refuses the call', async () => {
  const by = (validate) => ({
    params: [{ name: 'n', constraints: [ValidateBy({ name: 'own', validator: { validate } })] }],
  });
  const operations = { even: by(async (n) => n % 2 === 0), odd: by(() => assert.fail('no')) };
  const server = serving(defineMBean({ even: (n) => n, odd: (n) => n }, { operations }), 'a:k=v');
  assert.equal(await server.invoke('a:k=v', 'even', [2]), 2);
  assert.deepEqual(await violationsOf(server.invoke('a:k=v', 'even', [3])), ['n own']);
  assert.deepEqual(await violationsOf(server.invoke('a:k=v', 'odd', [3])), ['n customValidation']);
});

test('an overload is chosen by count, by type, by names or by signature', async () => {
  @MBean('a:k=v')
  class Overloaded {
    @Operation({ name: 'f' }) none() {
      return 'none';
    }
    @Operation({ name: 'f' }) text(@Param('s') _value: string) {
      return 'text';
    }
    @Operation({ name: 'f' }) real(@Param('x') _value: number) {
      return 'real';
    }
    @Operation({ name: 'f' }) whole(@Param('n', { constraints: [IsInt()] }) _value: number) {
      return 'whole';
    }
  }
  const server = serving(new Overloaded());
  const f = (params, signature?) => server.invoke('a:k=v', 'f', params, signature);
  assert.deepEqual(await Promise.all([f([]), f(['a']), f([1.5]), f([1]), f({ x: 1 }), f([1], ['double'])]), [
    'none',
    'text',
    'real',
    'whole',
    'real',
    'real',
  ]);
  await assert.rejects(f([true]), { code: -32003, message: /f\(java.lang.String s\)/ });
  await assert.rejects(f([1, 2]), { code: -32003 });
  await assert.rejects(f([1], ['int']), { code: -32003 });
  await assert.rejects(f(['a'], ['long']), { code: -32602 });
});

test('missing, surplus and misnamed arguments are named', async () => {
  const subtract = (params) => serving(new Sample()).invoke(SAMPLE, 'subtract', params);
  await assert.rejects(subtract([1]), { code: -32602, message: /subtrahend is missing/ });
  await assert.rejects(subtract([1, 2, 3]), { code: -32602, message: /takes 2 arguments, not 3/ });
  await assert.rejects(subtract({ minuend: 1, subtrahent: 2 }), /did you mean 'subtrahend'/);
});

test('values leave as JSON', async () => {
  const shared = { a: 1 };
  const pairs = [
    [new Date(0), '1970-01-01T00:00:00.000Z'],
    [new Map([['__proto__', new Set([1n])]]), JSON.parse('{"__proto__":[1]}')],
    [Buffer.from('hi'), 'aGk='],
    [2n ** 60n, '1152921504606846976'],
    [
      [NaN, Infinity, -Infinity, undefined],
      ['NaN', 'Infinity', '-Infinity', null],
    ],
    [
      { gone: undefined, twice: [shared, shared] },
      { gone: null, twice: [shared, shared] },
    ],
    [new RangeError('far'), { name: 'RangeError', message: 'far' }],
  ];
  const server = serving(new Sample());
  for (const [value, json] of pairs) assert.deepEqual(await server.invoke(SAMPLE, 'echo', [value]), json);
});

test('arguments arrive as their declared types', async () => {
  let got;
  const params = [Date, BigInt, Buffer, Map, Set, [Date]].map((type, index) => ({ name: `a${index}`, type }));
  const server = serving(
    defineMBean({ take: (...args) => void (got = args) }, { operations: { take: { params } } }),
    'a:k=v',
  );
  await server.invoke('a:k=v', 'take', [
    '1970-01-01T00:00:00Z',
    '9007199254740993',
    'aGk=',
    { a: 1 },
    [1],
    ['1970-01-01'],
  ]);
  assert.deepEqual(got, [
    new Date(0),
    9007199254740993n,
    Buffer.from('hi'),
    new Map([['a', 1]]),
    new Set([1]),
    [new Date(0)],
  ]);
  assert.deepEqual(
    await violationsOf(server.invoke('a:k=v', 'take', ['2023-02-30', 1.5, '*', [], {}, [1]])),
    ['a0 isDate', 'a1 isInt', 'a2 isBase64', 'a3 isObject', 'a4 isArray', 'a5.0 isDate'],
  );
});

test("an MBean's failure arrives with its code and its cause", async () => {
  const server = serving(new Sample());
  await assert.rejects(server.invoke(SAMPLE, 'fail'), {
    code: -32006,
    message: /outer: inner/,
    data: { type: 'MBeanException', code: 'E_SAMPLE' },
  });
  await assert.rejects(server.invoke(SAMPLE, 'reject'), { code: -32006, message: /just text/ });
  await assert.rejects(server.invoke(SAMPLE, 'cycle'), { code: -32006, message: /cycle/ });
});

test('one getter that throws costs only itself in a read of all', async () => {
  const { values, errors } = (await serving(new Sample()).read('test:*'))[SAMPLE];
  assert.deepEqual(values, { Hits: 7, MaxSize: 10, Label: 'plain' });
  assert.match(errors.Broken.message, /the gauge is broken/);
});

test('a read of named attributes leaves out the MBeans that have none of them', async () => {
  assert.deepEqual(await serving(new Sample()).read('*:*', ['Hits', 'Nope']), {
    [SAMPLE]: { values: { Hits: 7 }, errors: {} },
  });
});

test('20,000 MBeans are all listed and read', async () => {
  const server = new MBeanServer();
  for (let n = 0; n < 20_000; n++) server.register(new Sample(), `many:n=${n}`);
  assert.equal(server.queryNames('many:*').length, 20_000);
  const reads = await Promise.all([server.read('many:*', ['Hits']), server.read('many:*', ['Label'])]);
  assert.deepEqual(
    reads.map((read) => Object.keys(read).length),
    [20_000, 20_000],
  );
});

test('the application itself is the local admin', async () => {
  const local = { user: 'local', roles: ['admin'] };
  assert.deepEqual([await serving(new Sample()).invoke(SAMPLE, 'who'), currentCaller()], [local, local]);
});
