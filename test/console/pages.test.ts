import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineMBean, emitNotification } from '../../src/index';
import { Sample } from '../support/sample';
import { browserTest } from './browser';

browserTest('the overview charts the process, and shows problems and firing monitors', async (t, tab) => {
  const files = {
    'torn.cfg': 'a = \\uZ\n',
    'mbean.agent.monitor-busy.cfg':
      'kind = gauge\nobservedObject = test:type=Sample\nobservedAttribute = Hits\nhighThreshold = 5\ngranularityPeriod = 100\n',
  };
  const { save } = await tab.start({
    files,
    options: { name: 'shop' },
    prepare: (agent) => agent.register(new Sample()),
  });
  await tab.page.getByRole('heading', { name: 'shop' }).waitFor();
  await tab.sees(`Process ${process.pid}`);
  const legends = {
    Heap: /MiB/,
    'Event-loop delay': /\d m?s/,
    CPU: /process [\d.]+%/,
    'Garbage collection': /ms\/s/,
  };
  for (const [name, figure] of Object.entries(legends))
    await tab.page.getByRole('figure', { name }).getByText(figure).first().waitFor();
  await tab.sees('torn.cfg:1');
  await tab.sees('Hits of test:type=Sample is at 7');
  await tab.audit();
  save('torn.cfg', 'a = 1\n');
  await tab.sees('Every file loads without a problem');
});

browserTest('what a role may not read is named, and is not asked for again and again', async (t, tab) => {
  const files = { 'jmx.acl.nodejs.Memory.cfg': '* = admin\n' };
  const { base } = await tab.start({ files, user: 'vera' });
  const denials = () =>
    readFileSync(join(base, 'data/mbean/audit.log'), 'utf8').match(/type=Memory/g)?.length ?? 0;
  await tab.sees('No data: nodejs:type=Memory');
  await tab.go('#/mbeans/nodejs:type=Memory');
  await tab.sees('Your role (viewer) may not read this.');
  assert.equal(denials(), 0);
});

browserTest('notifications stream in, and can be filtered and paused', async (t, tab) => {
  const sample = new Sample();
  await tab.start({ prepare: (agent) => agent.register(sample), hash: '#/notifications' });
  const emit = (message, type = 'test.tick') =>
    emitNotification(sample, type, { message, userData: { n: 1 } });
  await tab.sees('newest first');
  emit('alpha');
  emit('beta', 'other.tick');
  await tab.sees('beta');
  await tab.audit();
  await tab.field('Filter notifications').fill('test.tick');
  await tab.lacks('beta');
  await tab.sees('alpha');
  await tab.press('Pause');
  emit('gamma');
  await tab.sees(/Paused; [1-9]\d* new/);
  assert.equal(await tab.page.getByText('gamma').count(), 0);
  await tab.press('Resume');
  await tab.sees('gamma');
  for (let count = 1; count <= 1200; count++) emit(`flood ${count}.`);
  await tab.sees('flood 1200.');
  await tab.sees('Only the last 1,000 are kept');
  await tab.press('Clear');
  await tab.lacks('flood 1200.');
});

browserTest('the fleet page exists only in a fleet, and lists its members live', async (t, tab) => {
  const { agent } = await tab.start({ hash: '#/fleet' });
  const link = tab.page.getByRole('link', { name: 'Fleet' });
  await tab.sees('This agent is in no fleet');
  assert.equal(await link.count(), 0);

  const member = (name, url, more = {}) => ({
    id: `id-${name}`,
    name,
    url,
    self: false,
    upToDate: true,
    rejected: [],
    ...more,
  });
  const fleet = {
    stale: false,
    members: [
      member('one', 'ws://127.0.0.1:8778/rpc', { self: true }),
      member('two', null, { upToDate: false, rejected: ['com.acme.db'] }),
      member('three', 'javascript:alert(1)'),
    ],
  };
  agent.register(defineMBean(fleet, { attributes: { stale: {}, members: {} } }), 'mbean.agent:type=Fleet');
  await link.waitFor();
  await tab.sees('3 members, 2 up to date');
  const rows = (await tab.page.getByRole('row').allInnerTexts()).map((text) => text.replace(/\s+/g, ' '));
  assert.deepEqual(rows.slice(1, 3), [
    'two id-two not listening Behind com.acme.db',
    'one this one id-one ws://127.0.0.1:8778/rpc Up to date none',
  ]);
  const links = await tab.page
    .getByRole('table')
    .getByRole('link')
    .evaluateAll((all) => all.map((each) => each.getAttribute('href')));
  assert.deepEqual(links, ['#/config/com.acme.db', 'http://127.0.0.1:8778/']);
  fleet.stale = true;
  await tab.sees('This member is out of touch with etcd');
  await tab.audit();
});
