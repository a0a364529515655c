import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { digestSettings, hashPassword, verifyPassword } from '../../../src/security/users/passwords';
import { parseUsers } from '../../../src/security/users/users';

const usersIn = (lines, env = {}) => parseUsers(Buffer.from(lines.join('\n')), { env });
const digest = (algorithm, encoding) => createHash(algorithm).update('sésame').digest(encoding);

test('groups are expanded, and are no users', () => {
  const { users, warnings } = usersIn(
    [
      'ada = secret,_g_:ops, audit ,viewer',
      'bob = ${env:BOB},_g_:bare',
      '__proto__ = "x"',
      '_g_\\:ops = group,manager,viewer',
      '_g_\\:bare = admin',
    ],
    { BOB: 'from env' },
  );
  assert.deepEqual(
    [...users],
    [
      ['ada', { password: 'secret', roles: ['manager', 'viewer', 'audit'], groups: ['ops'] }],
      ['bob', { password: 'from env', roles: ['admin'], groups: ['bare'] }],
      ['__proto__', { password: '"x"', roles: [], groups: [] }],
    ],
  );
  assert.deepEqual(
    warnings.map(({ line, message }) => [line, /Karaf skips/.test(message)]),
    [[5, true]],
  );
});

test('a slip never becomes a login, and its warning holds no password', () => {
  const { users, warnings } = usersIn([
    'empty = ,admin',
    'alone',
    '_g_:ops = group,admin',
    'unset = $[env:NOPE],admin',
    'partial = x${marker}y,admin',
    'stray = marker,_g_:nope',
    '_g_\\:outer = group,_g_:outer',
  ]);
  assert.deepEqual([...users], [['stray', { password: 'marker', roles: [], groups: [] }]]);
  assert.deepEqual(
    warnings.map(({ line }) => line),
    [1, 2, 3, 4, 5, 6, 7],
  );
  assert.doesNotMatch(JSON.stringify(warnings), /marker/);
});

test('each stored form accepts its password, and neither another nor itself', async () => {
  const hex = digest('sha256', 'hex');
  for (const [stored, settings] of [
    [await hashPassword('sésame'), {}],
    [
      `{CRYPT}${hex.toUpperCase()}{CRYPT}`,
      { 'encryption.enabled': 'true', 'encryption.algorithm': 'SHA-256' },
    ],
    [`{CRYPT}${digest('md5', 'hex')}{CRYPT}`, { 'encryption.enabled': 'false', 'encryption.name': '' }],
    [`{CRYPT}${digest('sha512', 'base64')}{CRYPT}`, {}],
    [
      `<${digest('sha1', 'base64')}>`,
      { 'encryption.prefix': '<', 'encryption.suffix': '>', 'encryption.encoding': 'base64' },
    ],
    [hex, { 'encryption.enabled': true, 'encryption.prefix': '', 'encryption.suffix': '' }],
  ] as [string, any][]) {
    const results = ['sésame', 'sesame', '', stored, hex].map((given) =>
      verifyPassword(stored, given, digestSettings(settings)),
    );
    assert.deepEqual(await Promise.all(results), [true, false, false, false, false], stored);
  }
});

test('a plain password matches exactly, and an empty one never', async () => {
  const settings = digestSettings({ 'encryption.enabled': 'true' });
  const pairs = [
    ['abc', 'abc'],
    ['abc', 'ABC'],
    ['abc', 'abc '],
    ['', ''],
  ];
  const results = await Promise.all(pairs.map(([stored, given]) => verifyPassword(stored, given, settings)));
  assert.deepEqual(results, [true, false, false, false]);
});

test('hashes are salted and versioned, and a damaged or costly one matches nothing', async () => {
  const hash = await hashPassword('x');
  assert.match(hash, /^\{SCRYPT\}v1:15:8:1:/);
  assert.notEqual(await hashPassword('x'), hash);
  const costs = [':40:8:1:', ':15:99:9:', ':16:1:1:', ':0:8:1:'].map((cost) =>
    hash.replace(':15:8:1:', cost),
  );
  for (const stored of [
    ...costs,
    hash.replace('v1', 'v2'),
    hash.slice(0, -1),
    '{CRYPT}',
    '{CRYPT}x',
    '{CRYPT}{CRYPT}',
  ]) {
    for (const given of ['x', stored])
      assert.equal(await verifyPassword(stored, given, digestSettings()), false);
  }
});

test('digest settings that are not supported say so, and accept no digest', async () => {
  const stored = `{CRYPT}${digest('md5', 'hex')}{CRYPT}`;
  for (const [key, value] of [
    ['name', 'jasypt'],
    ['algorithm', 'MD2'],
    ['encoding', 'rot13'],
  ]) {
    const settings = digestSettings({ [`encryption.${key}`]: value });
    assert.match(settings.problem!, new RegExp(`^encryption.${key} must be .*, not '${value}'`));
    assert.equal(await verifyPassword(stored, 'sésame', settings), false);
  }
});
