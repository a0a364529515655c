import assert from 'node:assert/strict';
import { test } from 'node:test';
import { nearest } from '../../src/base/nearest';
import { printable } from '../../src/base/printable';
import { messageOf } from '../../src/base/thrown';

test('a misspelling finds its word, and a stranger finds none', () => {
  assert.equal(nearest('setPorperty', ['getProperty', 'setProperty']), 'setProperty');
  assert.equal(nearest('hits', ['Size', 'Hits']), 'Hits');
  assert.equal(nearest('banana', ['Size', 'Hits']), undefined);
});

test('control characters cannot reach a terminal or start a line', () => {
  assert.equal(printable('a\n\u001b[2J\u009bé'), 'a\\n\\u001b[2J\\u009bé');
});

test('anything thrown has a message, with its causes', () => {
  assert.equal(messageOf(new Error('outer', { cause: new Error('inner') })), 'outer: inner');
  assert.equal(messageOf('text'), 'text');
  assert.equal(messageOf(undefined), 'undefined');
  const loop = new Error('loop');
  loop.cause = loop;
  assert.equal(messageOf(loop), 'loop');
});
