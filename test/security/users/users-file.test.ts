import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { workStem } from '../../../src/config/store/folder/work-files';
import { digestSettings, verifyPassword } from '../../../src/security/users/passwords';
import { parseUsers } from '../../../src/security/users/users';
import {
  addUser,
  listUsers,
  removeUser,
  setPassword,
  usersFileIn,
} from '../../../src/security/users/users-file';
import { tempFolder } from '../../support/folder';

const logsIn = (etc, name, password) =>
  verifyPassword(
    parseUsers(readFileSync(usersFileIn(etc))).users.get(name)!.password,
    password,
    digestSettings(),
  );
const modeOf = (etc) => statSync(usersFileIn(etc)).mode & 0o777;

test('the first user creates a private file that holds a hash', async (t) => {
  const etc = join(tempFolder(t), 'etc');
  assert.deepEqual(await listUsers(etc), []);
  await addUser(etc, 'ada', 'a, ${b} \\', ['manager', 'viewer']);
  assert.equal(await logsIn(etc, 'ada', 'a, ${b} \\'), true);
  assert.match(readFileSync(usersFileIn(etc), 'utf8'), /^ada = \{SCRYPT\}[^,]+,manager,viewer\n$/);
  assert.equal(modeOf(etc), 0o600);
});

test('edits keep the other bytes, the mode and a link', async (t) => {
  const etc = tempFolder(t, {
    'real/users': '# staff\r\nada : old, _g_:ops\r\nbob : x\r\n_g_\\:ops : group,viewer\r\n',
  });
  symlinkSync('real/users', usersFileIn(etc));
  chmodSync(usersFileIn(etc), 0o640);
  await setPassword(etc, 'ada', 'new');
  await removeUser(etc, 'bob');
  await addUser(etc, 'abe', 'x', ['_g_:ops']);
  assert.equal(
    readFileSync(usersFileIn(etc), 'utf8').replace(/\{SCRYPT\}[^,]+/g, 'HASH'),
    '# staff\r\nada : HASH, _g_:ops\r\n_g_\\:ops : group,viewer\r\nabe : HASH,_g_:ops\r\n',
  );
  assert.equal(await logsIn(etc, 'ada', 'new'), true);
  assert.deepEqual(await listUsers(etc), [
    { name: 'abe', roles: ['viewer'] },
    { name: 'ada', roles: ['viewer'] },
  ]);
  assert.deepEqual([modeOf(etc), lstatSync(usersFileIn(etc)).isSymbolicLink()], [0o640, true]);
});

test('a link in a read-only folder leads to a file that can be edited', async (t) => {
  const real = tempFolder(t, { users: 'ada = x\nbob = x\n' });
  const etc = tempFolder(t);
  symlinkSync(join(real, 'users'), usersFileIn(etc));
  chmodSync(etc, 0o555);
  chmodSync(real, 0o777);
  chmodSync(join(real, 'users'), 0o666);
  // No folder is read-only for root.
  const user = process.geteuid();
  process.seteuid(user || 1234);
  try {
    await removeUser(etc, 'bob');
  } finally {
    process.seteuid(user);
    chmodSync(etc, 0o700);
  }
  assert.equal(readFileSync(join(real, 'users'), 'utf8'), 'ada = x\n');
});

test('edits at the same time all count, and a lock left by a crash holds up none', async (t) => {
  const names = ['a', 'b', 'c', 'd', 'e', 'f'];
  const etc = tempFolder(t, { 'users.properties': [...names, 'z'].map((name) => `${name}=x\n`).join('') });
  await Promise.all(names.map((name) => removeUser(etc, name)));
  assert.equal(readFileSync(usersFileIn(etc), 'utf8'), 'z=x\n');

  const crashed = tempFolder(t, { 'users.properties': 'a=x\n' });
  const dying = `require(${JSON.stringify(require.resolve('../../../src/config/store/folder/edit-file'))})
    .editFile(process.argv[1], () => process.kill(process.pid, 'SIGKILL'))`;
  spawnSync(process.execPath, ['-e', dying, usersFileIn(crashed)]);
  assert.ok(readdirSync(crashed).includes(`${workStem('users.properties')}.lock`));
  await removeUser(crashed, 'a');
  assert.deepEqual(readdirSync(crashed), ['users.properties']);
});

test('a refused edit says why and leaves the folder as it was', async (t) => {
  const text = 'ada = x,admin\n_g_\\:ops = group,viewer\n';
  const etc = tempFolder(t, { 'users.properties': text });
  await assert.rejects(addUser(etc, 'ada', 'x', []), /already exists/);
  await assert.rejects(addUser(etc, '_g_:x', 'x', []), /is not a user name/);
  await assert.rejects(addUser(etc, 'a\nb', 'x', []), /'a\\nb' is not a user name/);
  await assert.rejects(addUser(etc, 'bob', 'x', ['a,admin']), /is not a role/);
  await assert.rejects(addUser(etc, 'bob', 'x', ['_g_:nope']), /no group '_g_:nope'/);
  await assert.rejects(setPassword(etc, 'ada', ''), /must not be empty/);
  await assert.rejects(removeUser(etc, 'adda'), /no user 'adda'; did you mean 'ada'/);
  await assert.rejects(removeUser(etc, '_g_:ops'), /no user/);
  assert.deepEqual([readdirSync(etc), readFileSync(usersFileIn(etc), 'utf8')], [['users.properties'], text]);
  await assert.rejects(listUsers(tempFolder(t, { 'users.properties': '\na=\\u' })), /users\.properties:2: /);
});
