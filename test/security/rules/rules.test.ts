import assert from 'node:assert/strict';
import { test } from 'node:test';
import { RuleBook } from '../../../src/security/rules/rule-book';
import { parseRules } from '../../../src/security/rules/rules';
import { parse } from '../../support/cfg';

const STRING = 'java.lang.String';

/** The rules for `org.acme:name=root,type=config`. A file given as null is unreadable. */
function rulesOf(files, name = 'root') {
  const parsed = Object.entries(files).map(([pid, text]) => [
    pid,
    text === null ? 'unreadable' : parseRules(parse(text)),
  ]);
  return new RuleBook(new Map(parsed as any)).forMBean('org.acme', [
    ['name', name],
    ['type', 'config'],
  ]);
}
const oneFile = (...lines) => rulesOf({ 'jmx.acl': lines.join('\n') });

test('files are tried from the longest PID down, with the type first and a name before a _', () => {
  const order = [
    'jmx.acl.org.acme.config.root',
    'jmx.acl.org.acme.config._',
    'jmx.acl.org.acme._.root',
    'jmx.acl.org.acme.config',
    'jmx.acl.org.acme',
    'jmx.acl.org',
    'jmx.acl',
  ];
  const strangers = ['jmx.acl.org.acme.root', 'jmx.acl.org.acme.config.root._', 'jmx.acl.org.ac', 'jmx.aclx'];
  order.forEach((first, at) => {
    const pids = [...strangers, ...order.slice(at).reverse()];
    const rules = rulesOf(Object.fromEntries(pids.map((pid) => [pid, `op = ${pid}`])));
    assert.deepEqual(rules.decide('op', [], [])?.roles, [first]);
  });
});

test('the first file with a matching rule decides, even by a wildcard', () => {
  const rules = rulesOf({ 'jmx.acl.org.acme': 'get* = a', 'jmx.acl': 'getX = b\nop = c' });
  assert.deepEqual(rules.decide('getX', [], []), { roles: ['a'], named: false });
  assert.deepEqual(rules.decide('getX', [], [], { namedOnly: true }), { roles: ['b'], named: true });
  assert.deepEqual(rules.decide('op', [], [])?.roles, ['c']);
  assert.equal(rules.decide('other', [], []), undefined);
});

test('a quoted value in an object name matches a PID without the quotes', () => {
  assert.deepEqual(
    rulesOf({ 'jmx.acl.org.acme.config.a b': 'op = x' }, '"a b"').decide('op', [], [])?.roles,
    ['x'],
  );
});

test('within a file, arguments come first, then the signature, the name and the longest wildcard', () => {
  const lines = [
    'start(int)["7"] = 0',
    'start(int) = 1',
    'start[/\\\\d/] = 2',
    'start = 3',
    '*tart = 4',
    'sta* = 5',
    '*art = 6',
    '*ar* = 7',
    '* = 8',
  ];
  lines.forEach((_, at) => {
    const rules = oneFile('start(long) = x', 'start(int)["8"] = x', ...lines.slice(at).reverse());
    assert.deepEqual(rules.decide('start', ['int'], [7]), { roles: [String(at)], named: at < 4 });
  });
});

test('all the argument rules that match add up', () => {
  const rules = oneFile('op(int)["17"] = a', 'op(int)[/1./] = b, a', 'op(int)[/1/] = c', 'op = d');
  assert.deepEqual(rules.decide('op', ['int'], [17])?.roles, ['a', 'b']);
  assert.deepEqual(rules.decide('op', ['int'], [170])?.roles, ['d']);
});

test('a line end, spaces, a map or a missing argument dodge no rule', () => {
  const rules = oneFile('setProperty[/app[.].*/,/.*/,/.+|/] = admin', 'setProperty = manager');
  for (const args of [
    [' app.x\n', 'k', 'a\nb'],
    ['app.\u2028', 'k', { a: [1] }],
    ['app.x', null],
  ]) {
    assert.deepEqual(rules.decide('setProperty', [STRING, STRING, STRING], args)?.roles, ['admin']);
  }
});

test('roles may be empty, a star, typed, from a placeholder, or followed by a comment', () => {
  const rules = oneFile(
    'a = # nobody',
    'b = *',
    'c = x , y # z, w',
    'd = old',
    'd = new',
    'service.pid = jmx.acl',
  );
  assert.deepEqual(
    ['a', 'b', 'c', 'd'].map((name) => rules.decide(name, [], [])?.roles),
    [[], ['*'], ['x', 'y'], ['new']],
  );
  assert.deepEqual(oneFile('a = ["x","y"]').decide('a', [], [])?.roles, ['x', 'y']);
  assert.deepEqual(parseRules(parse('a = ${role}'), new Map([['a', 'x']])).byName.get('a')![0].roles, ['x']);
});

test('spaces, colons and equals signs inside a rule need no escape, and hide no other rule', () => {
  const rules = oneFile(
    `op(${STRING}, int)[/(?:a=b)/, /.*/] = a`,
    `op(${STRING}, int) ["x y","1"] : b`,
    `op(${STRING},\\ int) = c`,
    `op([L${STRING};) = d`,
  );
  const roles = (text) => rules.decide('op', [STRING, 'int'], [text, 1])?.roles;
  assert.deepEqual(['a=b', 'x y', 'z'].map(roles), [['a'], ['b'], ['c']]);
  assert.deepEqual(rules.decide('op', [`[L${STRING};`], [[]])?.roles, ['d']);
});

test('two rules that share the text before their first space both count', () => {
  const rules = oneFile('op = a', 'op (int) = b');
  assert.deepEqual(
    [rules.decide('op', [], [])?.roles, rules.decide('op', ['int'], [1])?.roles],
    [['a'], ['b']],
  );
});

test('with no arguments, the answer covers every call that could be made', () => {
  const rules = oneFile('a["1"] = x', 'a = y', 'b["1"] = x', 'c = z');
  assert.deepEqual(rules.decide('a', ['int'], undefined), { roles: ['x', 'y'], named: true });
  assert.deepEqual(rules.decide('b', ['int'], undefined), { roles: ['x'], named: true, orDefaults: true });
  assert.deepEqual(
    ['a', 'c', 'd'].map((name) => rules.dependsOnArguments(name)),
    [true, false, false],
  );
});

test('an unreadable file allows admins alone, unless a more specific one decides', () => {
  const rules = rulesOf({ 'jmx.acl.org.acme.config': 'a = x', 'jmx.acl.org.acme': null, 'jmx.acl': '* = *' });
  assert.deepEqual(rules.decide('a', [], [])?.roles, ['x']);
  assert.deepEqual(rules.decide('b', [], [], { namedOnly: true }), { roles: ['admin'], named: true });
});

test('a file holds at most 10,000 rules', () => {
  assert.throws(() => parseRules(parse('a = b\n'.repeat(10_001))), { message: /10,000 rules/, line: 10_001 });
});

test('a malformed rule is an error with its line', () => {
  for (const rule of [
    'op(int = admin',
    'op (int = admin',
    'op(int)x = admin',
    'op(int,) = admin',
    'op[/(/] = admin',
    'op[/a] = admin',
    'op[1] = admin',
    'op(int)["1","2"] = admin',
    'op(int, int) admin',
    'get*(int) = admin',
    'a*b = admin',
    '[section]',
    'op = ${role}',
    'op == admin',
  ]) {
    assert.throws(() => parseRules(parse(`a = b\n${rule}\n`)), { name: 'FormatError', line: 2 }, rule);
  }
});
