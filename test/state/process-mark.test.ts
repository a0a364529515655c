import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { hasEnded, isOnLocalDisk, THIS_PROCESS } from '../../src/state/process-mark';
import { tempFolder } from '../support/folder';

test('a process has ended only if its own machine says so', (t) => {
  const folder = tempFolder(t);
  const { pid } = spawnSync(process.execPath, ['--version']);
  assert.equal(hasEnded(THIS_PROCESS, folder), false);
  assert.equal(hasEnded({ ...THIS_PROCESS, pid }, folder), true);
  assert.equal(hasEnded({ ...THIS_PROCESS, pid, machine: 'another container' }, folder), false);
});

test('a reused id is not taken for its former process', { skip: !THIS_PROCESS.life }, (t) => {
  assert.equal(hasEnded({ ...THIS_PROCESS, pid: 1 }, tempFolder(t)), true);
});

test('another boot has ended only if it left its mark on a local disk', { skip: !THIS_PROCESS.life }, (t) => {
  const folder = tempFolder(t);
  const earlier = { ...THIS_PROCESS, life: `x${THIS_PROCESS.life.slice(1)}` };
  assert.equal(hasEnded(earlier, folder), isOnLocalDisk(folder));
  assert.equal(hasEnded(earlier, '/proc'), false);
});
