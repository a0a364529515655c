import assert from 'node:assert/strict';
import { test } from 'node:test';
import { IsInt, IsNumber, IsOptional } from 'class-validator';
import fc from 'fast-check';
import { withLongsQuoted } from '../../../src/adaptors/jolokia/values/exact';
import { Attribute, defineMBean, MBean, Operation } from '../../../src/index';
import { http } from '../../support/rpc';
import { served } from './served';

const NAME = 'a:b=c';
const BEYOND = '9007199254740993';
const LONG = { type: Number, constraints: [IsInt()] };

class Reading {
  @IsNumber() mean: number = 2;
  @IsInt() count: number = 3;
  @IsOptional() serial: bigint = 0n;
}

@MBean(NAME)
class Values {
  @Attribute({ type: Number, writable: true }) ratio = 1;
  @Attribute({ ...LONG, writable: true }) size = 1;
  @Attribute({ type: [Number] }) loads = [1, 1.5];
  @Attribute({ type: Reading, writable: true }) reading = new Reading();
  @Attribute({ type: Object, writable: true }) usage = { used: 1, since: new Date(5) };
  @Attribute({ type: Date, writable: true }) started = new Date(86_400_000);
  @Attribute({ type: Buffer, writable: true }) key = Buffer.of();
  @Attribute({ type: BigInt, writable: true }) serial = 0n;
  @Attribute({ type: [BigInt], writable: true }) serials = [0n];
  @Attribute({ type: String, writable: true }) label = '';

  @Operation({ params: [{ name: 'n', type: BigInt }], returns: { type: String } }) digits(n) {
    return String(n);
  }
  @Operation({ returns: { type: Number } }) one() {
    return 1;
  }
}

async function withValues(t) {
  const started = await served(t);
  const mbean = new Values();
  started.agent.register(mbean);
  const textOf = async (path) => {
    const { text } = await http(started.url + path, { headers: started.admin });
    return /"value":(.*),"timestamp"/.exec(text.slice(text.indexOf('},"value":')))![1];
  };
  const write = (attribute, json, path = '') =>
    started.post(
      `{"type":"write","mbean":"${NAME}","attribute":"${attribute}","path":"${path}","value":${json}}`,
    );
  return { ...started, mbean, textOf, write };
}

test('a double has its decimal point wherever its type is declared', async (t) => {
  const { textOf, mbean } = await withValues(t);
  const cases = {
    [`/read/${NAME}/Ratio`]: '1.0',
    [`/read/${NAME}/Ratio,Size`]: '{"Ratio":1.0,"Size":1}',
    [`/read/${NAME}/Ratio,Size/*`]: '{"Ratio":1.0,"Size":1}',
    [`/read/${NAME}/Loads`]: '[1.0,1.5]',
    [`/read/${NAME}/Loads/0`]: '1.0',
    [`/read/${NAME}/Loads?maxCollectionSize=1`]: '[1.0]',
    [`/read/${NAME}/Reading`]: '{"mean":2.0,"count":3,"serial":0}',
    [`/read/${NAME}/Usage/used`]: '1',
    '/read/a:*/Ratio': `{"${NAME}":{"Ratio":1.0}}`,
    '/read/a:*/Reading/*/*/mean': `{"${NAME}":{"Reading":2.0}}`,
    [`/exec/${NAME}/one`]: '1.0',
    [`/write/${NAME}/Ratio/1e21`]: '1.0',
  };
  for (const [path, text] of Object.entries(cases)) assert.equal(await textOf(path), text, path);
  assert.equal(JSON.parse((await textOf(`/read/${NAME}/Ratio`))!), mbean.ratio);
});

test('serializeLong turns longs into text, and leaves doubles alone', async (t) => {
  const { textOf } = await withValues(t);
  assert.equal(
    await textOf(`/read/${NAME}/Ratio,Size,Serials,Reading?serializeLong=string`),
    '{"Ratio":1.0,"Size":"1","Serials":["0"],"Reading":{"mean":2.0,"count":"3","serial":"0"}}',
  );
  assert.equal(await textOf(`/read/${NAME}/Usage/used?serializeLong=string`), '"1"');
  assert.equal(await textOf(`/read/${NAME}/Size?serializeLong=number`), '1');
});

test('the path time of a date is its milliseconds, to read and to write', async (t) => {
  const { get, mbean } = await withValues(t);
  assert.equal((await get(`/read/${NAME}/Started/time`)).value, 86_400_000);
  assert.equal((await get(`/read/${NAME}/Usage/since/time`)).value, 5);
  assert.equal((await get(`/write/${NAME}/Started/7/time`)).value, 86_400_000);
  assert.deepEqual(mbean.started, new Date(7));
  mbean.label = '1';
  assert.equal((await get(`/read/${NAME}/Label/time`)).value, null);
});

test('bytes may be a list of signed or unsigned numbers, or base64', async (t) => {
  const { write, mbean } = await withValues(t);
  for (const json of ['[1,-1]', '[1,255]', '"1,-1"', '"[1,-1]"', '"Af8="']) {
    mbean.key = Buffer.of();
    assert.equal((await write('Key', json)).status, 200, json);
    assert.deepEqual([...mbean.key], [1, 255]);
  }
  for (const json of ['[256]', '[-129]', '[1.5]', '["a"]'])
    assert.equal((await write('Key', json)).status, 400, json);
});

test('an integer beyond 2^53 arrives exactly, or is refused by a type that cannot hold it', async (t) => {
  const { write, post, mbean } = await withValues(t);
  const exact = BigInt(BEYOND);
  assert.equal((await write('Serial', BEYOND)).request.value, BEYOND);
  await write('Serials', `[1, -${BEYOND}]`);
  await write('Reading', `{"serial":${BEYOND}}`);
  await write('Label', BEYOND);
  assert.deepEqual(
    [mbean.serial, mbean.serials, mbean.reading.serial, mbean.label],
    [exact, [1n, -exact], exact, BEYOND],
  );
  await write('Serials', `"[${BEYOND}]"`);
  await write('Reading', `-${BEYOND}`, 'serial');
  assert.deepEqual([mbean.serials, mbean.reading.serial], [[exact], -exact]);
  const exec = `{"type":"exec","mbean":"${NAME}","operation":"digits","arguments":[${BEYOND}]}`;
  assert.equal((await post(`[{"type":"version"},${exec}]`))[1].value, BEYOND);

  assert.deepEqual([(await write('Size', BEYOND)).status, mbean.size], [400, 1]);
  await write('Size', String(2 ** 60));
  await write('Ratio', BEYOND);
  await write('Usage', `{"used":${BEYOND}}`);
  assert.deepEqual([mbean.size, mbean.ratio, mbean.usage.used], [2 ** 60, 2 ** 53, 2 ** 53]);
});

test('the refusal of an integer beyond 2^53 names the range', async (t) => {
  const { write, get } = await withValues(t);
  for (const reply of [await write('Size', BEYOND), await get(`/write/${NAME}/Size/-${BEYOND}`)])
    assert.match(reply.error, /Size must be an integer from -9007199254740991 to 9007199254740991$/);
  assert.match((await write('Size', '"x"')).error, /Size must be an integer$/);
});

test('no overload rounds an integer beyond 2^53 that another would keep or refuse', async (t) => {
  const { agent, post, get } = await served(t);
  const types = {
    long: LONG,
    double: { type: Number },
    big: { type: BigInt },
    text: { type: String },
    bigs: { type: [BigInt] },
    reading: { type: Reading },
  };
  const REFUSED = /must be an integer from/;
  const cases: [overloads: string, json: string, outcome: string | RegExp, inUrl?: string | RegExp][] = [
    ['double big', BEYOND, `big ${BEYOND}`, `big ${BEYOND}`],
    ['text big', BEYOND, `big ${BEYOND}`, `text ${BEYOND}`],
    ['double long', BEYOND, REFUSED, REFUSED],
    ['text long', BEYOND, REFUSED, `text ${BEYOND}`],
    ['text double', BEYOND, `double ${2 ** 53}`],
    ['text bigs', `[${BEYOND}]`, `bigs ${BEYOND}`],
    ['text reading', `{"serial":${BEYOND}}`, `reading ${BEYOND}`],
    ['text reading', `{"count":${BEYOND}}`, REFUSED],
    ['double long', '7', 'long 7'],
  ];
  for (const [at, [overloads, json, outcome, inUrl]] of cases.entries()) {
    const mbean = `a:case=${at}`;
    const each = (make) => Object.fromEntries(overloads.split(' ').map((key) => [key, make(key)]));
    const methods = each((key) => (n) => `${key} ${n.serial ?? n}`);
    const operations = each((key) => ({ name: 'take', params: [{ name: 'n', ...types[key] }] }));
    agent.register(defineMBean(methods, { operations }), mbean);
    const check = ({ value, error }, wanted) =>
      typeof wanted === 'string' ? assert.equal(value, wanted, error) : assert.match(error ?? value, wanted);
    check(await post(`{"type":"exec","mbean":"${mbean}","operation":"take","arguments":[${json}]}`), outcome);
    if (inUrl) check(await get(`/exec/${mbean}/take/${json}`), inUrl);
  }
});

test('quoting long integers changes nothing else in a document', () => {
  const tricky = fc.constantFrom(
    BEYOND,
    `\\"${BEYOND}`,
    '\\',
    0.1234567890123456,
    1.2345678901234567e300,
    2 ** 53 - 1,
  );
  const quotedAs = (_, value) =>
    Number.isInteger(value) && !Number.isSafeInteger(value) && Math.abs(value) < 1e21 ? String(value) : value;
  fc.assert(
    fc.property(fc.array(fc.oneof(tricky, fc.jsonValue(), fc.constant(2 ** 60))), (value) => {
      const json = JSON.stringify(value);
      assert.equal(withLongsQuoted(json) ?? json, JSON.stringify(value, quotedAs));
    }),
    { seed: 1 },
  );
});
