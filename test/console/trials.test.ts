import assert from 'node:assert/strict';
import { APP, application, GUARD, guardFile, LONG } from '../config/trial/service';
import { defer } from '../support/cleanup';
import { groupFolder, originOf } from '../support/group';
import { browserTest } from './browser';

const SIGN = 'This member runs the candidate';

async function open(tab, { files = {}, user = '' } = {}) {
  let app;
  const made = await tab.start({
    files: { 'app.cfg': APP, [GUARD]: guardFile(), ...files },
    prepare: (agent) => (app = application(agent)),
    hash: '#/config/app',
    user,
  });
  return { ...app, ...made };
}

async function plan(tab, length) {
  await tab.field('Value of size').fill('7');
  await tab.press('Try');
  await tab.sees('After: size = 7');
  await tab.field('Length of a step').fill(length);
}

browserTest('a change is tried, shown live, and committed by hand', async (t, tab) => {
  const { read, binding } = await open(tab, { user: 'max' });
  await plan(tab, '30');
  await tab.confirm('Try');
  await tab.sees('needs a unit');
  await tab.field('Length of a step').fill('1h');
  await tab.field('Members in each step').fill('2, 1');
  await tab.confirm('Try');
  await tab.sees('steps must not shrink');
  await tab.field('Members in each step').fill('1, 100%');
  await tab.audit();
  await tab.confirm('Try');
  await tab.sees(SIGN);
  await tab.sees('errors is quiet');
  await tab.sees('takes no other change');
  await tab.lacks('unsaved');
  assert.deepEqual([binding.current.size, read('app.cfg')], [7, APP]);
  await tab.audit();
  await tab.press('Commit');
  await tab.confirm('Commit');
  await tab.sees('Committed by max as revision');
  await tab.lacks(SIGN);
  assert.equal(read('app.cfg'), '# The pool\nsize = 7\n');
});

browserTest('the overview shows a trial for as long as it runs', async (t, tab) => {
  const { health } = await open(tab, { user: 'max' });
  await plan(tab, '1h');
  await tab.confirm('Try');
  await tab.sees(SIGN);
  await tab.go('#/');
  await tab.sees('app is on trial, in step 1 of 1. It was started by max.');
  await tab.audit();
  health.errors = 9;
  await tab.lacks('is on trial');
});

browserTest('a guard takes the change back, and the edit can be taken up again', async (t, tab) => {
  const { read, health, trials } = await open(tab);
  await plan(tab, '1h');
  await tab.confirm('Try');
  await tab.sees(SIGN);
  health.errors = 9;
  await tab.sees("the guard 'errors' is firing");
  await tab.holds('Value of size', '1');
  await tab.audit();
  await tab.press('Edit again');
  await tab.holds('Value of size', '7');
  await tab.press('Try');
  await tab.sees('After: size = 7');
  await tab.field('errors').uncheck();
  await tab.confirm('Try');
  await tab.sees('no guards');
  await tab.press('Abort');
  await tab.sees('aborted it');
  await tab.go('#/config/app?tab=trials');
  await tab.sees('is firing');
  assert.deepEqual(
    (await trials()).map(({ plan: { guards } }) => guards),
    [[], undefined],
  );
  assert.equal(read('app.cfg'), APP);
});

for (const [user, rule, abort, commit] of [
  ['vera', '', 'true', 'true'],
  ['max', 'commitTrial = admin\n', null, 'true'],
]) {
  browserTest(
    `${user} sees a trial from elsewhere, and gets the buttons that the rules allow`,
    async (t, tab) => {
      const { call } = await open(tab, { user, files: { 'jmx.acl.org.apache.karaf.config.cfg': rule } });
      await tab.holds('Value of size', '1');
      await call('startTrial', 'app', { set: { size: '7', note: '<b>x</b>', password: 'hunter2' } }, LONG);
      await tab.sees('After: note = <b>x</b>');
      await tab.sees('on trial', { exact: true });
      const disabled = (name) => tab.button(name).getAttribute('aria-disabled');
      assert.deepEqual([await disabled('Abort'), await disabled('Commit')], [abort, commit]);
      assert.doesNotMatch(await tab.page.content(), /hunter2/);
    },
  );
}

browserTest('a member that is not chosen shows the trial, and has no sign', async (t, tab) => {
  const group = groupFolder(t, { 'etc/app.cfg': APP });
  const [{ url }] = [await group.start(), await group.start()];
  defer(t, () => tab.page.close());
  await tab.page.goto(`${originOf(url)}/#/config/app`);
  await tab.logIn('mia', 'mia');
  await plan(tab, '1h');
  await tab.field('Members in each step').fill('1, 100%');
  await tab.confirm('Try');
  await tab.page.getByRole('list', { name: 'Members' }).getByText('worker 1').waitFor();
  await tab.holds('Value of size', '1');
  assert.equal(await tab.page.getByText(SIGN).count(), 0);
  await tab.field('Worker').selectOption('worker 1');
  await tab.sees(SIGN);
  await tab.holds('Value of size', '7');
});
