import assert from 'node:assert/strict';
import { defer } from '../support/cleanup';
import { COUNTER, groupFolder, originOf } from '../support/group';
import { browserTest } from './browser';

browserTest('in a group, the picker turns to another process with no new login', async (t, tab) => {
  const group = groupFolder(t);
  const [{ url }] = [await group.start(), await group.start({ name: 'second' })];
  defer(t, () => tab.page.close());
  await tab.page.goto(`${originOf(url)}/#/fleet`);
  await tab.logIn('vic', 'vic');
  await tab.page.getByRole('row', { name: /root worker 0 this one/ }).waitFor();
  await tab.field('Worker').selectOption('worker 1');
  await tab.page.getByRole('row', { name: /second worker 1 this one/ }).waitFor();
  assert.equal(tab.page.url(), `${originOf(url)}/workers/1/#/fleet`);
  await tab.holds('Worker', '1');
  await tab.audit();
  await tab.field('Worker').selectOption('worker 0');
  await tab.page.getByRole('row', { name: /root worker 0 this one/ }).waitFor();
  assert.equal(tab.page.url(), `${originOf(url)}/workers/0/#/fleet`);
});

browserTest('in a group, a copied call names the worker that the page shows', async (t, tab) => {
  const { url, token } = await groupFolder(t).start();
  defer(t, () => tab.page.close());
  for (const path of ['', 'workers/0/']) {
    await tab.page.goto(`${originOf(url)}/${path}#token=${token}`);
    await tab.holds('Worker', '0');
    await tab.go(`#/mbeans/${COUNTER}`);
    await tab.button(/Copy/).first().click();
    for (const form of ['mbean command', 'curl'])
      assert.match(await tab.group(form).innerText(), /:\d+\/workers\/0\/rpc /);
  }
});

for (const way of ['a password', 'the token']) {
  browserTest(`a login by ${way} outlives the holder of a group's port`, async (t, tab) => {
    const group = groupFolder(t);
    const holder = group.spawn();
    const { url, token } = await holder.next();
    await group.start({ name: 'second' });
    defer(t, () => tab.page.close());
    tab.expected = /WebSocket connection/;
    await tab.page.goto(`${originOf(url)}/${way === 'the token' ? `#token=${token}` : ''}`);
    if (way === 'a password') await tab.logIn('vic', 'vic');
    await tab.holds('Worker', '0');
    await holder.kill();
    await tab.holds('Worker', '1');
    await tab.go('#/fleet');
    await tab.page.getByRole('row', { name: /second worker 1 this one/ }).waitFor();
    await tab.sees('No process has replaced worker 0, which has gone.');
    assert.equal(await tab.page.getByRole('row', { name: /worker 0/ }).count(), 0);
    await tab.field('Worker').locator('option', { hasText: 'worker 0' }).waitFor({ state: 'detached' });
  });
}

browserTest('when the picked worker has gone, the picker still leads to the others', async (t, tab) => {
  const group = groupFolder(t);
  const [{ url }, second] = [await group.start(), await group.start()];
  defer(t, () => tab.page.close());
  tab.expected = /WebSocket connection/;
  await tab.page.goto(`${originOf(url)}/workers/1/#/fleet`);
  await tab.logIn('vic', 'vic');
  await tab.holds('Worker', '1');
  await second.close();
  await tab.page.getByText('Live', { exact: true }).waitFor({ state: 'detached' });
  await tab.field('Worker').selectOption('worker 0');
  await tab.page.getByRole('row', { name: /root worker 0 this one/ }).waitFor();
});
