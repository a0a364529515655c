import assert from 'node:assert/strict';
import { test } from 'node:test';
import { staffedAgent } from '../../security/cast';
import { CONFIG } from '../../support/agent';
import { LONG } from './service';

const RULES = 'jmx.acl.org.apache.karaf.config.cfg';
const DENIED = { code: -32007 };

test('the commit is by the user who started the trial, and the audit names who ended it', async (t) => {
  const { as, audit } = await staffedAgent(t, { 'app.cfg': 'size = 1\n' });
  const [manager, admin] = [await as('manager'), await as('admin')];
  await manager.config('startTrial', 'app', { set: { size: '2' } }, { ...LONG, then: 'confirm' });
  await assert.rejects((await as('viewer')).config('commitTrial', 'app'), DENIED);
  const { user, endedBy } = await admin.config('commitTrial', 'app');
  const [latest] = await admin.config('getHistory', 'app');
  assert.deepEqual([user, endedBy, latest.user, latest.origin], ['manager', 'admin', 'manager', 'api']);
  assert.deepEqual(
    audit().flatMap((entry) => (entry.event === 'change' ? [[entry.member, entry.user]] : [])),
    [
      ['startTrial', 'manager'],
      ['commitTrial', 'admin'],
    ],
  );
});

test('whoever could not make the change can neither start, commit nor abort its trial', async (t) => {
  const cases = [
    ['@write["app"] = admin', { set: { size: '2' } }],
    ['apply = admin', { set: { size: '2' } }],
    ['setProperty[/app/,/size/,/.*/] = admin', { set: { size: '2' } }],
    ['deleteProperty = admin', { delete: ['size'] }],
    ['', { set: { size: '${env:HOME}' } }],
  ] as const;
  for (const [rule, change] of cases) {
    const { as } = await staffedAgent(t, { 'app.cfg': 'size = 1\n', [RULES]: `${rule}\n` });
    const [manager, admin] = [await as('manager'), await as('admin')];
    await assert.rejects(manager.config('apply', 'app', change), DENIED, rule);
    await assert.rejects(manager.config('startTrial', 'app', change, LONG), DENIED, rule);
    await admin.config('startTrial', 'app', change, LONG);
    await assert.rejects(manager.config('commitTrial', 'app'), DENIED, rule);
    await assert.rejects(manager.config('abortTrial', 'app'), DENIED, rule);
    assert.equal((await admin.config('abortTrial', 'app')).state, 'aborted');
  }
});

test('a secret on trial is masked below admin and in the audit log, and a right guess looks like a wrong one', async (t) => {
  const { as, auditText, log } = await staffedAgent(t, { 'app.cfg': 'password = old-secret\n' });
  const [viewer, manager, admin] = [await as('viewer'), await as('manager'), await as('admin')];
  const masked = [{ key: 'password', before: '********', after: '********' }];
  for (const password of ['old-secret', 'new-secret']) {
    assert.deepEqual((await manager.config('startTrial', 'app', { set: { password } }, LONG)).diff, masked);
    assert.deepEqual((await viewer.call('getAttribute', CONFIG, 'Trials'))[0].diff, masked);
    assert.equal(await viewer.config('getProperty', 'app', 'password'), '********');
    assert.deepEqual((await manager.config('commitTrial', 'app')).diff, masked);
    assert.deepEqual((await viewer.config('getHistory', 'app'))[0].diff, masked);
  }
  assert.equal((await admin.call('getAttribute', CONFIG, 'Trials'))[0].diff[0].after, 'new-secret');
  assert.doesNotMatch(auditText() + log.all.join(), /-secret/);
});

test('a caller who may not read a PID learns nothing of its trials', async (t) => {
  const { as } = await staffedAgent(t, { [RULES]: '@read["closed"] = admin\n' });
  const [viewer, admin] = [await as('viewer'), await as('admin')];
  await viewer.call('addNotificationListener', CONFIG, ['trial.']);
  for (const pid of ['closed', 'open']) await admin.config('startTrial', pid, { set: { a: 'b' } }, LONG);
  await admin.config('abortTrial', 'closed');
  const { values } = await viewer.call('getAttributes', CONFIG, ['Trials', 'TrialsRunning', 'TrialsAborted']);
  assert.deepEqual(
    [values.Trials.map(({ pid }) => pid), values.TrialsRunning, values.TrialsAborted],
    [['open'], 1, 0],
  );
  assert.doesNotMatch(JSON.stringify(viewer.pushes.all), /closed/);
  assert.match(JSON.stringify(viewer.pushes.all), /trial\.started/);
});
