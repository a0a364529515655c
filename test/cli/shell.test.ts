import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { commandTable } from '../../src/cli/command-table';
import { Remote } from '../../src/cli/core/remote';
import { complete } from '../../src/cli/shell/complete';
import { HistoryFile } from '../../src/cli/shell/history';
import { escapeIn, Lexer } from '../../src/cli/shell/words';
import { gadget } from '../client/gadget';
import { defer } from '../support/cleanup';
import { tempFolder } from '../support/folder';
import { assertFails, run, withAgent } from './run';

const lex = (text) => new Lexer().feed(text).finish();

test('quoting follows the usual shell rules, with no expansion', () => {
  assert.deepEqual(lex(String.raw`a 'b c' "d \"e\" \n \\" f\ g '' x"y"'z' $HOME * a#b # note`), [
    [['a', 'b c', 'd "e" \\n \\', 'f g', '', 'xyz', '$HOME', '*', 'a#b']],
  ]);
  assert.deepEqual(lex('a;; b | c\nd \\\n e ";|"'), [[['a']], [['b'], ['c']], [['d', 'e', ';|']]]);
});

test('any text that completion escapes reads back the same', () => {
  const text = fc.string({ minLength: 1, unit: fc.constantFrom(...'a \'"\\;|#$é😀'.match(/./gu)) });
  fc.assert(
    fc.property(text, fc.constantFrom(undefined, '"', "'"), (word, quote) => {
      assert.deepEqual(lex(`${quote ?? ''}${escapeIn(quote, word)}${quote ?? ''}`), [[[word]]]);
    }),
    { seed: 4 },
  );
});

test('a script from a pipe has no prompt, and stops at the first failure', async (t) => {
  const { env, read } = await withAgent(t, { 'a.cfg': 'n=1\n' });
  const script = '# comment\nexists a\n\nproperty-get -p a none\nproperty-set -p a n 2\n';
  const { status, out } = await run(['shell'], env, script);
  assert.deepEqual([status, out, read('a.cfg')], [1, 'true\n', 'n=1\n']);
  assert.equal((await run(['shell'], env, 'exists a\nlogout\nexists a')).out, 'true\n');
});

test('a script reads the same however it was saved, and other bytes are refused', async (t) => {
  const { env } = await withAgent(t, { 'a.cfg': '' });
  const script = 'property-set -p a \\\n  k "é\nx"\nproperty-get -p a k';
  const windows = `\ufeff${script.replaceAll('\n', '\r\n')}\r\n`;
  const forms = [
    script,
    script.replaceAll('\n', '\r'),
    windows,
    Buffer.from(windows, 'utf16le'),
    Buffer.from(windows, 'utf16le').swap16(),
  ];
  for (const form of forms)
    assert.deepEqual(await run(['shell'], env, form), { status: 0, out: 'é\nx\n', err: '' });
  for (const encoding of ['latin1', 'utf16le'])
    assertFails(await run(['shell'], env, Buffer.from(script, encoding)), 2, /not UTF-8/);
});

test('bad syntax gets one line, and runs nothing', async (t) => {
  const { mbean, env } = await withAgent(t);
  assertFails(await mbean('shell', '-c', 'exists a; config:list "(a=b)'), 2, /quote " is never closed/);
  assertFails(await run(['shell'], env, "exists 'a\n"), 2, /quote ' is never closed/);
  assertFails(await mbean('shell', '-c', 'exists a |'), 2, /each side/);
  assertFails(await mbean('shell', '-c', 'exists a | wc'), 2, /Only grep/);
  assertFails(await mbean('shell', '-c', 'exists a | grep ('), 2, /grep -F/);
  assertFails(await mbean('shell', '-c', 'config:lst'), 2, /did you mean 'config:list'/);
  assertFails(await mbean('shell', '-c', 'serve'), 2, /does not work in the shell/);
});

test('grep filters output', async (t) => {
  const { script } = await withAgent(t, { 'a.cfg': '', 'B.cfg': '', 'c.x.cfg': '', 'cc.cfg': '' });
  const cases = {
    '^c': 'c.x cc',
    '-iv b': 'a c.x cc',
    '-c c': '2',
    '-F .': 'c.x',
    '-w c': 'c.x',
    '-n a': '2:a',
    '-A1 a': 'a c.x',
    '-B 1 cc': 'c.x cc',
    'c | grep -v x': 'cc',
    none: '',
  };
  for (const [args, lines] of Object.entries(cases)) {
    assert.equal((await script(`config:list -s | grep ${args}`)).replaceAll('\n', ' ').trim(), lines, args);
  }
});

test('leaving with uncommitted changes says so', async (t) => {
  const { mbean } = await withAgent(t, { 'a.cfg': '' });
  assert.match(
    (await mbean('shell', '-c', 'edit a; property-set n 1')).err,
    /uncommitted changes to a were discarded/,
  );
  assert.equal((await mbean('shell', '-c', 'edit a')).err, '');
});

test('the history file is made private, and cut back when it has grown', (t) => {
  const lines = Array.from({ length: 2500 }, (_, at) => `exists p${at}`);
  const HOME = tempFolder(t, { '.mbean_history': `# mbean history 1\n${lines.join('\n')}\n` });
  new HistoryFile({ HOME }).add('list');
  const file = join(HOME, '.mbean_history');
  assert.deepEqual(readFileSync(file, 'utf8').split('\n').slice(1, -1), [...lines.slice(-1000), 'list']);
  assert.equal(statSync(file).mode & 0o777, 0o600);
});

test('completion offers commands, options, PIDs, keys, names, attributes and operations', async (t) => {
  const { agent, env } = await withAgent(t, {
    'my app.cfg': 'size=1\n',
    'my.config.cfg': 'speed=1\nx\\u001b=1\n',
  });
  agent.register(gadget());
  agent.register(gadget('test:name="a b"'));
  const remote = new Remote({}, { env });
  defer(t, () => remote.disconnect());
  const cases = {
    'config:ed': ['config:edit '],
    'exists a; property-s': ['property-set '],
    'help config:ro': ['config:rollback '],
    'list | g': ['grep '],
    'config:update --f': ['--for', '--force'],
    'edit my': ['my\\ app', 'my.config'],
    'edit "my a': ['"my app" '],
    'config:list (service.pid=my.': ['(service.pid=my.config) '],
    'property-get -p my.': ['my.config '],
    'property-get -p my.config sp': ['speed '],
    'property-get -p my.config x': [],
    'property-get si': [],
    'get test:n': ['test:name=\\"a\\ b\\" '],
    'get test:type=Gadget Size B': ['Big', 'Bumps'],
    'set test:type=Gadget B': ['Big '],
    'invoke test:type=Gadget k': ['kind '],
    'nonsense a': [],
  };
  for (const [line, wanted] of Object.entries(cases)) {
    assert.deepEqual((await complete(line, { commandTable, remote }))[0], wanted, line);
  }
});
