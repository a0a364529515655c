import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test } from 'node:test';
import { groupMemoryInUse } from '../../mbeans/runtime/process-limits';
import { staffedAgent } from '../security/cast';
import { CONFIG } from '../support/agent';
import { tempFolder } from '../support/folder';
import { eventually } from '../support/group';

const nameOf = (n) => `20200101T00000000${n}Z-1-abcd.cpuprofile`;

async function diagnostics(t, files = {}) {
  const staffed = await staffedAgent(t, files);
  const admin = await staffed.as('admin');
  const folder = join(staffed.base, 'data/mbean/diagnostics');
  mkdirSync(folder);
  return {
    ...staffed,
    folder,
    admin,
    put: (name, content) => writeFileSync(join(folder, name), content),
    call: (operation, ...args) => admin.call('invoke', 'nodejs:type=Diagnostics', operation, args),
  };
}

test('a download comes in pieces, once, with one audit entry, even if the file is deleted meanwhile', async (t) => {
  const { put, call, audit } = await diagnostics(t);
  const content = randomBytes(1_200_000);
  put(nameOf(1), content);
  const { handle, size } = await call('openFile', nameOf(1));
  await call('deleteFile', nameOf(1));
  const pieces: Buffer[] = [];
  while (Buffer.concat(pieces).length < size)
    pieces.push(Buffer.from(await call('readFile', handle), 'base64'));
  assert.deepEqual([pieces.length, Buffer.concat(pieces).equals(content)], [3, true]);
  await assert.rejects(call('readFile', handle), /has ended/);
  assert.deepEqual(await call('listFiles'), []);
  assert.deepEqual(
    audit().flatMap((entry) =>
      entry.event === 'change' ? [[entry.user, entry.member, ...entry.arguments]] : [],
    ),
    [
      ['admin', 'openFile', nameOf(1)],
      ['admin', 'deleteFile', nameOf(1)],
    ],
  );
});

test('the open downloads are limited', async (t) => {
  const { put, call } = await diagnostics(t);
  put(nameOf(1), 'x');
  const opened = await Promise.all(Array.from({ length: 16 }, () => call('openFile', nameOf(1))));
  await assert.rejects(call('openFile', nameOf(1)), /16 downloads are under way/);
  await call('readFile', opened[0].handle);
  assert.equal((await call('openFile', nameOf(1))).size, 1);
});

test('nothing but a whole diagnostic file can be opened or deleted', async (t) => {
  const { put, call, folder, etc, read } = await diagnostics(t);
  put('notes.txt', 'mine');
  put(`${nameOf(1)}.part`, '{');
  put(`../${nameOf(2)}`, 'outside');
  symlinkSync(join(etc, 'users.properties'), join(folder, nameOf(3)));
  mkdirSync(join(folder, nameOf(4)));
  put(nameOf(5), 'whole');
  const before = readdirSync(folder);
  for (const name of [
    ...before.filter((each) => each !== nameOf(5)),
    '',
    '.',
    '..',
    '../audit.log',
    `../${nameOf(2)}`,
    `${nameOf(5)}\0`,
    `${nameOf(5)}\n`,
    `x/${nameOf(5)}`,
    join(etc, 'users.properties'),
    join(folder, '..', nameOf(2)),
  ])
    for (const operation of ['openFile', 'deleteFile', 'finish'])
      await assert.rejects(call(operation, name), /There is no diagnostic file/);
  assert.deepEqual(readdirSync(folder), before);
  assert.match(read('users.properties'), /admin/);
  assert.deepEqual(
    (await call('listFiles')).map(({ name, size }) => [name, size]),
    [[nameOf(5), 5]],
  );
  assert.equal((await call('openFile', join(folder, nameOf(5)))).size, 5);
});

test('diagnostics.maxSize applies live, removes the oldest first, and spares the newest and what is not ours', async (t) => {
  const { put, call, folder, admin } = await diagnostics(t, {
    'mbean.agent.cfg': 'diagnostics.maxSize = 4GiB\n',
  });
  const bound = (size) =>
    admin.call('invoke', CONFIG, 'setProperty', ['mbean.agent', 'diagnostics.maxSize', size]);
  for (const name of [nameOf(1), nameOf(2), nameOf(3), 'notes.txt']) put(name, Buffer.alloc(2e6));
  await call('deleteFile', await call('report'));
  assert.equal(readdirSync(folder).length, 4);

  await bound('5MB');
  await eventually(async () => {
    await call('deleteFile', await call('report'));
    assert.deepEqual(readdirSync(folder), [nameOf(2), nameOf(3), 'notes.txt']);
  });
  await bound('1');
  await eventually(async () => {
    const newest = basename(await call('report'));
    assert.deepEqual(readdirSync(folder), [newest, 'notes.txt']);
  });
  await assert.rejects(bound('plenty'), /diagnostics.maxSize must be a size/);
});

test("a dead process's unfinished file is removed, and one that is being written is not", async (t) => {
  const { put, call, folder } = await diagnostics(t);
  for (const n of [1, 2]) put(`${nameOf(n)}.part`, '{');
  utimesSync(join(folder, `${nameOf(1)}.part`), 1, 1);
  const report = basename(await call('report'));
  assert.deepEqual(readdirSync(folder), [`${nameOf(2)}.part`, report]);
});

test('a profile that nobody finishes ends by itself, and is listed only then', async (t) => {
  const { call } = await diagnostics(t);
  const long = await call('startAllocationProfile', 600);
  assert.deepEqual(await call('listFiles'), []);
  await assert.rejects(call('startCpuProfile'), /Another diagnostic/);
  assert.equal((await call('finish', long)).name, long);
  const short = await call('startCpuProfile', 0.1);
  await eventually(async () => assert.equal((await call('listFiles'))[1].name, short));
});

test("the memory in use is the control group's, without cached files", (t) => {
  const inUse = (files) => groupMemoryInUse(tempFolder(t, files));
  const current = {
    'proc/self/cgroup': '0::/pod/app\n',
    'sys/fs/cgroup/memory.current': '9000\n',
    'sys/fs/cgroup/pod/app/memory.current': '1000\n',
    'sys/fs/cgroup/pod/app/memory.stat': 'anon 650\ninactive_file 200\nactive_file 100\n',
  };
  const old = {
    'proc/self/cgroup': '4:memory:/docker/abc\n0::/\n',
    'sys/fs/cgroup/memory/memory.usage_in_bytes': '500\n',
    'sys/fs/cgroup/memory/memory.stat': 'inactive_file 1\ntotal_inactive_file 40\ntotal_active_file 60\n',
  };
  assert.deepEqual([current, old, {}].map(inUse), [700, 400, 0]);
});
