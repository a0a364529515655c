// A fleet in the middle of an upgrade can have trials.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startEtcd } from '../../tools/etcd.mjs';
import { CONFIG } from './installation.mjs';
import { assertListed } from './stored.mjs';

const FLEET = 'mbean.agent:type=Fleet';

async function until(check) {
  for (const deadline = Date.now() + 30_000; !(await check()); await sleep(20))
    assert.ok(Date.now() < deadline, `This never held: ${check}`);
}

export async function checkTrialBeside({ release, today, base }) {
  const etcd = await startEtcd();
  try {
    const flags = ['--store', etcd.url('check')];
    await release.init(base);
    writeFileSync(join(base, 'etc/app.cfg'), 'size = 1\n');
    await release.mbean(base, 'store', 'import', 'etc', ...flags);
    const [old, next] = [await release.serve(base, { flags }), await today.serve(base, { flags })];
    await assertListed(next, old);
    const idOf = ({ client }) => client.getAttribute(FLEET, 'Id');
    const sizeOn = async ({ config }) => (await config.getProperties('app')).size;
    const tryIt = (size, plan) => next.config.startTrial('app', { set: { size } }, { for: '1h', ...plan });
    const lastTrial = async () => (await next.client.getAttribute(CONFIG, 'Trials'))[0];
    const heard = [];
    await old.client.listen(CONFIG, ({ type }) => heard.push(type));

    await assert.rejects(tryIt('2', { members: [await idOf(old)] }), /no member that can run a trial/);
    assert.deepEqual((await tryIt('2')).members, [await idOf(next)]);
    const late = await release.serve(base, { flags });
    assert.deepEqual(await Promise.all([old, late, next].map(sizeOn)), ['1', '1', '2']);
    await next.config.abortTrial('app');

    await tryIt('3', { for: 100, steps: [1, '100%'] });
    await until(async () => (await lastTrial()).state !== 'running');
    const { state, members, revision } = await lastTrial();
    assert.deepEqual([state, members], ['committed', [await idOf(next)]]);
    for (const member of [old, late]) {
      await until(async () => (await sizeOn(member)) === '3');
      const [commit, ...earlier] = await member.config.getHistory('app');
      assert.deepEqual([commit.revision, commit.user, earlier.length], [revision, 'ada', 1]);
      assert.deepEqual(await member.client.getAttribute(CONFIG, 'Problems'), []);
    }
    await until(() => heard.length > 0);
    assert.deepEqual(heard, ['config.updated']);

    // It cannot know that the PID is on trial, so its write counts as one from outside.
    await tryIt('4');
    await old.config.setProperty('app', 'size', '5');
    await until(async () => (await lastTrial()).state === 'aborted' && (await sizeOn(next)) === '5');
    await Promise.all([old, late, next].map((member) => member.stop()));
  } finally {
    await etcd.close();
  }
}
