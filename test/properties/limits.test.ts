import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse, read } from '../support/cfg';

const MIB = 1024 * 1024;
const lines = (count, line) => Array.from({ length: count }, (_, at) => `${line(at)}\n`);

test('a file may hold 4 MiB, when read and when written', () => {
  const document = parse(`a=${'x'.repeat(4 * MIB - 4)}\n`);
  document.append('a', 'x');
  assert.throws(() => document.append('a', 'x'), /4 MiB/);
  assert.throws(() => document.set('b', ''), /4 MiB/);
  assert.equal(document.toBytes().length, 4 * MIB);
  assert.throws(() => parse(`${document.toBytes().toString()}\n`), /4 MiB/);
  document.delete('a');
  assert.throws(() => document.set('b', 'é'.repeat(MIB)), /4 MiB/);
  assert.equal(document.set('b', 'x'.repeat(3 * MIB)), true);
});

test('a file may hold 100,000 keys, when read and when written', () => {
  const document = parse('');
  for (let at = 0; at < 100_000; at++) document.set(`k${at}`, at);
  assert.throws(() => document.set('more', 1), /100,000 keys/);
  assert.equal(parse(document.toBytes()).raw('k99999'), '99999');
  assert.throws(() => parse(`${document.toBytes().toString()}more=1`), {
    message: /100,000 keys/,
    line: 100_001,
  });
});

test('a key repeated 100,000 times gives a short list of warnings', () => {
  const document = parse(lines(100_000, (at) => `a=${at}`).join(''));
  assert.deepEqual([document.raw('a'), document.warnings.length], ['99999', 101]);
  document.delete('a');
  assert.equal(document.toBytes().length, 0);
});

test('placeholders may be 64 deep, nested or chained in either order', () => {
  const chain = (depth) => ['k0=x\n', ...lines(depth, (at) => `k${at + 1}=\${k${at}}`)];
  for (const text of [
    (depth) => chain(depth).join(''),
    (depth) => chain(depth).reverse().join(''),
    (depth) => `k64=${'${n:-'.repeat(depth)}x${'}'.repeat(depth)}`,
  ]) {
    assert.equal(read(text(64)).k64, 'x');
    for (const depth of [65, 50_000]) assert.throws(() => read(text(depth)), /more than 64 deep/);
  }
});

test('expansion stops at 4 MiB, in one value, over many, and in nested names', () => {
  const big = `big=${'x'.repeat(MIB)}\n`;
  for (const text of [
    `k0=x\n${lines(40, (at) => `k${at + 1}=\${k${at}}\${k${at}}`).join('')}`,
    `${big}a=${'${big}'.repeat(1000)}`,
    big + lines(1000, (at) => `k${at}=\${big}`).join(''),
    `${big}a=${'${x${big}}'.repeat(1000)}`,
  ]) {
    assert.throws(() => read(text), { name: 'FormatError', message: /4 MiB once placeholders are expanded/ });
  }
});

test('an empty value that doubles 60 times is resolved once', () => {
  assert.equal(read(`k0=\n${lines(60, (at) => `k${at + 1}=\${k${at}}\${k${at}}`).join('')}`).k60, '');
});
