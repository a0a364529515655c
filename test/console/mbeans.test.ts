import assert from 'node:assert/strict';
import { defineMBean, emitNotification, Histogram, ObjectName } from '../../src/index';
import { browserTest } from './browser';
import { Cache, CACHE } from './cache';

async function openCache(tab, { user = '', section = '' } = {}) {
  const cache = new Cache();
  const made = await tab.start({
    prepare: (agent) => agent.register(cache),
    user,
    hash: `#/mbeans/${CACHE}${section}`,
  });
  return { ...made, cache };
}

browserTest('attributes refresh, unfold, chart and edit in place', async (t, tab) => {
  const { cache } = await openCache(tab);
  await tab.sees('Lookups served from memory');
  await tab.sees('the gauge is broken');
  await tab.press(/2 fields/, tab.group('Usage'));
  await tab.sees('3 MiB', { exact: true });
  await tab.press('Chart Usage.used');
  await tab.press('Edit MaxSize');
  await tab.field('New value of MaxSize').fill('0');
  cache.usage = { used: 5 * 2 ** 20 };
  await tab.page.getByRole('figure', { name: 'Usage.used' }).getByText('5 MiB').waitFor();
  await tab.page.keyboard.press('Enter');
  await tab.group('MaxSize').getByText('must not be less than 1').waitFor();
  await tab.audit();
  await tab.field('New value of MaxSize').fill('25');
  await tab.page.keyboard.press('Enter');
  await tab.group('MaxSize').getByText('25', { exact: true }).waitFor();
  assert.equal(cache.maxSize, 25);

  await tab.press('Edit Label');
  await tab.press('Save');
  await tab.field('New value of Label').waitFor({ state: 'detached' });
  assert.equal(cache.label, 'a\r\nb');
});

browserTest('a histogram shows its percentiles and buckets, of all values or of new ones', async (t, tab) => {
  const latency = new Histogram([1, 10, 110, 1000]);
  for (let n = 0; n < 100; n++) latency.observe(n < 80 ? 5 : n < 98 ? 50 : 2000);
  const metric = 'histogram';
  const mbean = defineMBean(
    { latency, odd: { count: 1 } },
    { attributes: { latency: { metric, units: 'milliseconds' }, odd: { metric } } },
  );
  await tab.start({
    prepare: (agent) => agent.register(mbean, 'app:type=Api'),
    hash: '#/mbeans/app:type=Api',
  });
  for (const text of ['p50 6.63 ms', 'p90 65.6 ms', 'p99 > 1 s', 'mean 53 ms', '100 values', 'count: 1'])
    await tab.sees(text);
  const rows = await tab.group('Latency').getByRole('row').allInnerTexts();
  assert.deepEqual(
    rows.map((row) => row.replace(/\s+/g, ' ').trim()),
    ['≤ 10 ms 80 p50', '≤ 110 ms 18 p90', '≤ 1 s 0', '> 1 s 2 p99'],
  );
  await tab.audit();

  await tab.press('Show only new values');
  await tab.sees(/^0 values since/);
  latency.observe(0.2);
  await tab.sees('p50 0.5 ms');
  await tab.press('Show all values');
  await tab.sees('101 values');
});

browserTest('an operation has a form from its schema, and an action asks first', async (t, tab) => {
  const { cache } = await openCache(tab, { section: '?tab=operations' });
  const plan = tab.group('plan(sweep)');
  await tab.press(/^plan/);
  await tab.field('limit').fill('many');
  await tab.press('Run', plan);
  await tab.sees('Enter a whole number.');
  await tab.field('limit').fill('0');
  await tab.press('Run', plan);
  await tab.sees('must not be less than 1');
  const faultId = await tab.field('limit').getAttribute('aria-describedby');
  assert.match(await tab.page.locator(`[id="${faultId}"]`).innerText(), /must not be less than 1/);
  await tab.field('limit').fill('3');
  await tab.field('order').selectOption('oldest');
  await tab.press('Run', plan);
  await plan.getByRole('row', { name: '2 drop 3 oldest' }).waitFor();
  await tab.audit();

  await tab.press(/^evict/);
  await tab.field('id').fill('ada');
  await tab.page.keyboard.press('Enter');
  await tab.confirm('Cancel');
  await tab.field('id').fill('max');
  await tab.page.keyboard.press('Enter');
  await tab.confirm('Run evict');
  await tab.group('evict(id)').getByText('true', { exact: true }).waitFor();
  assert.deepEqual(cache.evicted, ['max']);
});

browserTest('a viewer finds what changes things disabled, with the reason', async (t, tab) => {
  const { agent, save } = await openCache(tab, { user: 'vera' });
  await tab.sees('Your role (viewer) may not change MaxSize.');
  assert.ok(await tab.button('Edit MaxSize').isDisabled());
  await tab.go(`#/mbeans/${CACHE}?tab=operations`);
  await tab.press(/^evict/);
  await tab.sees('Your role (viewer) may not call evict.');
  assert.ok(await tab.button('Run').isDisabled());

  await agent.config.apply('app', { set: { size: '1', password: 'hunter2' } });
  await agent.config.apply('app', { set: { size: '2' } });
  await tab.go('#/config/app');
  await tab.sees('Your role (viewer) may not change configurations.');
  assert.ok(!(await tab.field('Value of size').isEditable()));
  assert.equal(await tab.field('Value of password').getAttribute('placeholder'), '********');
  for (const name of ['Delete', 'New configuration']) assert.ok(await tab.button(name).isDisabled(), name);
  await tab.audit();
  await tab.go('#/config/app?tab=history');
  assert.ok(await tab.button('Roll back to this').isDisabled());

  save('users.properties', 'vera = vera-pw,manager\n');
  await tab.page.getByRole('button', { name: 'Roll back to this', disabled: false }).waitFor();
});

browserTest('editing an attribute never puts a mask or a blank over a secret', async (t, tab) => {
  const { cache } = await openCache(tab, { user: 'vera' });
  await tab.group('Passphrase').getByText('********').waitFor();
  await tab.press('Edit Passphrase');
  await tab.press('Save');
  await tab.sees('Enter the new value');
  await tab.field('New value of Passphrase').fill('********!');
  await tab.press('Save');
  await tab.sees('stands for a hidden value');
  await tab.press('Cancel');
  const replace = async (...hosts) => {
    await tab.press('Edit Replicas');
    await tab
      .field('New value of Replicas')
      .fill(JSON.stringify(hosts.map((host) => ({ host, password: '********' }))));
    await tab.press('Save');
  };
  for (const hosts of [['b'], ['b', 'a']]) {
    await replace(...hosts);
    await tab.group('Replicas').getByText('stands for a hidden value').waitFor();
    await tab.press('Cancel');
  }
  await tab.press('Edit Replicas');
  await tab.press('Copy as…');
  await tab.sees('SECRET_REPLICAS');
  assert.ok(!(await tab.page.getByRole('dialog').innerText()).includes('********'));
  await tab.confirm('Close');
  await replace('a', 'c');
  await tab.field('New value of Replicas').waitFor({ state: 'detached' });
  assert.equal(cache.passphrase, 'open sesame');
  assert.deepEqual(cache.replicas, [
    { host: 'a', password: 'one' },
    { host: 'c', password: 'two' },
  ]);
});

browserTest('the tree holds 20,000 MBeans of one domain, and works by keyboard alone', async (t, tab) => {
  const { agent } = await tab.start({
    prepare(made) {
      for (let id = 1; id <= 20_000; id++) made.register(new Cache(), `many:name=c${id},type=Cache`);
    },
    hash: '#/mbeans',
  });
  const { keyboard } = tab.page;
  await tab.sees(/20,0\d\d MBeans/);
  await keyboard.press('/');
  await keyboard.insertText('many:type=Cache,*');
  await tab.sees('20,000 of');
  for (const key of ['ArrowDown', 'End', 'Enter']) await keyboard.press(key);
  await tab.page.getByRole('heading', { name: 'Cache / c20000' }).waitFor();
  assert.ok((await tab.page.getByRole('treeitem').count()) < 100);
  await keyboard.press('ArrowLeft');
  await tab.page.locator('.row.active', { hasText: 'Cache' }).waitFor();
  await keyboard.press('ArrowLeft');
  await tab.lists(['many', 'many:type=Cache']);

  await tab.field('Search MBeans').fill('LATE comer');
  await tab.sees('No MBean matches');
  const registration = agent.register(new Cache(), 'late:name=comer');
  await tab.lists(['late', 'late:name=comer']);
  await tab.page.getByRole('treeitem', { name: 'comer' }).click();
  await tab.sees('Lookups served from memory');
  registration.unregister();
  await tab.sees('This MBean is not available');
});

browserTest('markup in names, values and descriptions shows as text', async (t, tab) => {
  const html = '<img src=x onerror=alert(1)><b id=made>';
  const name = `${html}:type=${ObjectName.quote(`${html}/#?%`)}`;
  const mbean = defineMBean(
    { note: html, map: { [html]: html }, fail: () => Promise.reject(new Error(`failed ${html}`)) },
    {
      description: `about ${html}`,
      attributes: { note: { description: `note ${html}` }, map: {} },
      operations: { fail: { impact: 'INFO', description: html } },
      notifications: [{ name: html, types: ['x'] }],
    },
  );
  const isText = async (text) => {
    await tab.sees(text);
    assert.equal(await tab.page.locator('#made, img[src=x]').count(), 0);
  };
  const { agent } = await tab.start({ prepare: (made) => made.register(mbean, name), hash: '#/mbeans' });
  await tab.page.getByRole('treeitem', { name: `${html}/#?%` }).click();
  await isText(`about ${html}`);
  await tab.press(/1 field/);
  await isText(`note ${html}`);
  await tab.page.getByRole('link', { name: /Operations/ }).click();
  await tab.press(/^fail/);
  await tab.press('Run');
  await isText(`failed ${html}`);

  emitNotification(mbean, 'x', { message: `heard ${html}`, userData: html });
  await tab.go('#/notifications');
  await isText(`heard ${html}`);
  await agent.config.apply('<b id=made>', { set: { [html]: html } });
  await tab.go(`#/config/${encodeURIComponent('<b id=made>')}`);
  await tab.holds(`Value of ${html}`, html);
  await tab.page.getByRole('link', { name: 'History' }).click();
  await isText(`${html} = ${html}`);
});
