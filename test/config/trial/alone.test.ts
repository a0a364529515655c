import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Min } from 'class-validator';
import { CONFIG, testAgent } from '../../support/agent';
import { startMember } from '../../support/etcd';
import { tempFolder } from '../../support/folder';
import { failure } from '../service';
import { APP, application, GUARD, guardFile, LONG, Pool } from './service';

async function alone(t, files = {}, options = {}) {
  const started = await testAgent(t, { 'app.cfg': APP, ...files }, options);
  return { ...started, ...application(started.agent) };
}

test('a candidate is in force while the file stays as it is, and a commit is one revision with no flicker', async (t) => {
  const app = await alone(t);
  const stored = await app.revision('app');
  const trial = await app.try(7);
  assert.deepEqual(
    [trial.pid, trial.state, trial.step, trial.members.length, trial.user, trial.reason, trial.diff],
    ['app', 'running', 1, 1, 'local', null, [{ key: 'size', before: '1', after: '7' }]],
  );
  const during = await app.call('getConfiguration', 'app');
  assert.deepEqual([during.trial, during.revision, during.properties.size], [trial.id, stored, '7']);
  assert.equal((await app.call('listConfigurations', '(size=7)')).length, 1);
  assert.equal(app.read('app.cfg'), APP);
  assert.equal((await app.call('getHistory', 'app')).length, 1);
  const heard = await app.events.next(({ type }) => type === 'config.updated');
  assert.deepEqual([heard.trial, heard.keys], [trial.id, ['size']]);

  const committed = await app.call('commitTrial', 'app');
  assert.equal(app.read('app.cfg'), '# The pool\nsize = 7\n');
  const history = await app.call('getHistory', 'app');
  assert.deepEqual(
    [committed.state, committed.revision, history.length],
    ['committed', history[0].revision, 2],
  );
  assert.equal('trial' in (await app.call('getConfiguration', 'app')), false);
  assert.deepEqual(app.sizes.all, [7]);
});

test('each plan ends as it says', async (t) => {
  for (const [then, state, size] of [
    [undefined, 'committed', 7],
    ['revert', 'reverted', 1],
    ['confirm', 'reverted', 1],
  ]) {
    const app = await alone(t, { [GUARD]: guardFile() });
    await app.try(7, { for: 30, steps: [1, '100%'], then });
    assert.equal((await app.ending()).state, state);
    assert.deepEqual(app.sizes.all, size === 7 ? [7] : [7, 1]);
    assert.equal(app.read('app.cfg'), `# The pool\nsize = ${size}\n`);
    assert.deepEqual(
      app.events.all.map(({ type }) => type).filter((type) => type.startsWith('trial.')),
      ['trial.started', 'trial.step', `trial.${state}`],
    );
  }
});

test('an abort brings the stored values back, and listeners hear of it', async (t) => {
  const app = await alone(t);
  const { id } = await app.try(7);
  const aborted = await app.call('abortTrial', 'app');
  assert.deepEqual([aborted.state, aborted.endedBy, app.binding.current.size], ['aborted', 'local', 1]);
  const changes = app.events.all.filter(({ type }) => type === 'config.updated');
  assert.deepEqual(
    changes.map(({ trial, keys }) => [trial, keys]),
    [
      [id, ['size']],
      [id, ['size']],
    ],
  );
  await assert.rejects(app.call('abortTrial', 'app'), failure('CONFIG_NOT_FOUND', /No trial of 'app'/));
});

test('a configuration that a trial creates comes and goes with it', async (t) => {
  const app = await alone(t);
  const pools = app.agent.config.bindFactory('pool', Pool);
  await app.call('startTrial', 'pool-a', { set: { size: '3' } }, LONG);
  assert.deepEqual([await app.pids(), [...pools.current.keys()]], [['app', 'pool-a'], ['pool-a']]);
  await app.call('abortTrial', 'pool~a');
  assert.deepEqual([await app.pids(), pools.current.size, readdirSync(app.etc)], [['app'], 0, ['app.cfg']]);
  await app.call('startTrial', 'pool-a', { set: { size: '3' } }, LONG);
  await app.call('commitTrial', 'pool-a');
  assert.match(app.read('pool-a.cfg'), /size ?= ?3/);
});

test('a guard that fires, cannot be sampled or is removed aborts it, and the reason names the member', async (t) => {
  const cases = [
    [(app) => (app.health.errors = 9), /the guard 'errors' is firing: Errors of demo:type=Health is 9/],
    [(app) => app.registration.unregister(), /the guard 'errors' cannot be sampled/],
    [(app) => rmSync(join(app.etc, GUARD)), /the guard 'errors' has lost its monitor/],
  ] as const;
  for (const [harm, cause] of cases) {
    const app = await alone(t, { [GUARD]: guardFile() });
    const { members } = await app.try(7);
    harm(app);
    const { state, reason } = await app.ending();
    assert.deepEqual([state, app.sizes.all, app.read('app.cfg')], ['aborted', [7, 1], APP]);
    assert.match(reason, cause);
    assert.ok(reason.includes(members[0]), reason);
  }
});

test('a step outlasts its time until each guard has been sampled in it', async (t) => {
  const app = await alone(t, { [GUARD]: guardFile(1500) });
  await app.try(7, { for: 1 });
  app.health.errors = 9;
  assert.equal((await app.ending()).state, 'aborted');
});

test('a monitor that the plan leaves out is no guard', async (t) => {
  const app = await alone(t, { [GUARD]: guardFile() });
  app.health.errors = 9;
  await app.log.next((line) => line.includes('The monitor errors'));
  await assert.rejects(app.try(7), failure('CONFIG_INVALID', /the guard 'errors' is firing/));
  await app.try(7, { for: 1, guards: [] });
  assert.equal((await app.ending()).state, 'committed');
});

test('a change from outside aborts it, and no binding keeps the candidate as its last good value', async (t) => {
  for (const [text, size] of [
    ['size = 2\n', 2],
    ['size = 500\n', 1],
    ['size = \\u12\n', 1],
  ] as const) {
    const app = await alone(t);
    await app.try(7);
    app.save('app.cfg', text);
    assert.match((await app.ending()).reason, /app\.cfg was changed from outside/);
    assert.deepEqual([app.sizes.all, app.read('app.cfg')], [[7, size], text]);
  }
});

test('a class that is bound during a trial takes the candidate, or aborts the trial', async (t) => {
  const app = await alone(t);
  await app.try(0);
  assert.equal(app.agent.config.bind('app', Pool).current.size, 0);
  class Strict {
    @Min(1) size: number = 5;
  }
  assert.equal(app.agent.config.bind('app', Strict).current.size, 1);
  assert.match((await app.ending()).reason, /refused the candidate: size must not be less than 1/);
});

test('while a PID is on trial, it takes no second trial and no write', async (t) => {
  const app = await alone(t);
  const revision = await app.revision('app');
  const outcomes = await Promise.allSettled([app.try(7), app.try(8)]);
  assert.deepEqual(outcomes.map(({ status }) => status).sort(), ['fulfilled', 'rejected']);
  const conflict = failure('CONFIG_CONFLICT', /is on trial.*abortTrial.*config:abort/);
  await assert.rejects(app.try(9), conflict);
  await assert.rejects(app.call('setProperty', 'app', 'a', 'b'), conflict);
  await assert.rejects(app.call('delete', 'app'), conflict);
  await assert.rejects(app.call('rollback', 'app', revision), conflict);
  await assert.rejects(app.agent.config.apply('app', { set: { a: 'b' } }), conflict);
  await app.call('setProperty', 'other', 'a', 'b');
  await app.call('abortTrial', 'app');
  await app.call('setProperty', 'app', 'a', 'b');
});

test('what cannot be tried is refused with the cause, and leaves no trace', async (t) => {
  const app = await alone(t, { [GUARD]: guardFile() });
  const set = { size: '7' };
  const cases = [
    ['app', { set }, { for: '25h' }, /for must be .* at most a day/],
    ['app', { set }, { for: 0 }, /for must be/],
    ['app', { set }, { ...LONG, steps: [] }, /1 to 20 entries/],
    ['app', { set }, { ...LONG, steps: ['120%'] }, /'120%' is neither/],
    ['app', { set }, { ...LONG, steps: [0.5] }, /'0.5' is neither/],
    ['app', { set }, { ...LONG, steps: ['50%', 1, '10%'] }, /must not shrink/],
    ['app', { set }, { ...LONG, steps: ['100%', 1] }, /must not shrink/],
    ['app', { set }, { ...LONG, then: 'comit' }, /then must be.*'commit'/],
    ['app', { set }, { ...LONG, members: ['nobody'] }, /no member .* is called 'nobody'/],
    ['app', { set }, { ...LONG, guards: ['erors'] }, /'erors' is unknown.*'errors'/],
    ['app', { set: { size: '500' } }, LONG, /size must not be greater than 100/],
    ['app', { set: { size: '1' } }, LONG, /changes nothing/],
    ['app', { set, dryRun: true }, LONG, /no dry run/],
    ['app', { set: { text: 'x'.repeat(70_000) } }, LONG, /64 KiB/],
    ['mbean.agent', { set: { 'history.keep': '5' } }, LONG, /the agent's own files/],
    ['jmx.acl', { set: { get: 'viewer' } }, LONG, /the agent's own files/],
  ];
  for (const [pid, change, plan, cause] of cases)
    await assert.rejects(app.call('startTrial', pid, change, plan), failure('CONFIG_INVALID', cause));
  await assert.rejects(
    app.call('startTrial', 'app', { set, ifRevision: 'x' }, LONG),
    failure('CONFIG_CONFLICT'),
  );
  await assert.rejects(app.try(7, { ...LONG, guard: ['errors'] }), { code: -32602, message: /guard/ });
  await assert.rejects(app.try(7, {}), { code: -32602, message: /for/ });
  assert.deepEqual([await app.trials(), app.sizes.all], [[], []]);
  assert.equal(existsSync(join(app.base, 'data/mbean/trials')), false);
});

test('an agent that stops aborts its trial, and the next start has the stored file and the record', async (t) => {
  const app = await alone(t);
  const { id } = await app.try(7);
  await app.agent.close();
  const next = application((await startMember(t, { base: app.base })).agent);
  const [trial] = await next.trials();
  assert.deepEqual([trial.id, trial.state, next.binding.current.size], [id, 'aborted', 1]);
  assert.match(trial.reason, /it was stopped/);
});

test('a trial whose state folder is removed is taken back', async (t) => {
  const app = await alone(t);
  await app.try(7);
  rmSync(join(app.base, 'data'), { recursive: true });
  assert.match((await app.ending()).reason, /record was removed/);
  assert.equal(app.binding.current.size, 1);
});

test('an agent with no state folder keeps its trials in memory', async (t) => {
  const app = await alone(t, {}, { data: join(tempFolder(t, { file: '' }), 'file/data') });
  await app.try(7, { for: 1 });
  assert.equal((await app.ending()).state, 'committed');
});

test('the last 100 are kept, newest first, and /metrics counts them all', async (t) => {
  const app = await alone(t);
  const ids = [];
  for (let count = 0; count < 103; count++) {
    ids.unshift((await app.try(7)).id);
    await app.call('abortTrial', 'app');
  }
  assert.deepEqual(
    (await app.trials()).map(({ id }) => id),
    ids.slice(0, 100),
  );
  await app.try(7);
  const metrics = await fetch(`${app.origin}/metrics`, {
    headers: { authorization: `Bearer ${app.agent.token}` },
  });
  const text = await metrics.text();
  assert.match(text, /^org_apache_karaf_config_trials_aborted_total\{.*\} 103$/m);
  assert.match(text, /^org_apache_karaf_config_trials_running\{.*\} 1$/m);
  assert.doesNotMatch(text, /^org_apache_karaf_config_trials_.*index=/m);
});

test('clearHistory erases the values of ended trials too', async (t) => {
  const app = await alone(t);
  await app.call('startTrial', 'app', { set: { password: 'leaked-leaked' } }, LONG);
  await app.call('abortTrial', 'app');
  await app.call('clearHistory', 'app');
  assert.deepEqual((await app.mbeans.getAttribute(CONFIG, 'Trials'))[0].diff, []);
  const files = readdirSync(join(app.base, 'data/mbean/trials'), { recursive: true, withFileTypes: true });
  const texts = files
    .filter((file) => file.isFile())
    .map((file) => readFileSync(join(file.parentPath, file.name), 'utf8'));
  assert.equal(texts.filter(Boolean).length, 1);
  assert.doesNotMatch(texts.join(''), /leaked|candidate/);
});

test('at most 25 run at one time, however many are started at once', async (t) => {
  const app = await alone(t);
  const start = (_, n) => app.call('startTrial', `app${n}`, { set: { a: 'b' } }, LONG);
  const outcomes = await Promise.allSettled(Array.from({ length: 27 }, start));
  const refusals = outcomes.flatMap((each) => (each.status === 'rejected' ? [each.reason] : []));
  assert.equal(refusals.filter(failure('CONFIG_INVALID', /At most 25 trials/)).length, 2);
  assert.equal((await app.trials()).length, 25);
});

test('a trial can create a configuration again that was deleted with the same content', async (t) => {
  const app = await alone(t);
  for (let round = 0; round < 2; round++) {
    await app.call('startTrial', 'fresh', { set: { a: 'b' } }, LONG);
    const { revision } = await app.call('commitTrial', 'fresh');
    assert.equal(await app.revision('fresh'), revision);
    await app.call('delete', 'fresh');
  }
});
