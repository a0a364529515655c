import assert from 'node:assert/strict';
import { fleetOn, relayTo, withEtcd } from '../support/etcd';
import { browserTest } from './browser';

withEtcd((shared) => {
  browserTest('on etcd, the fleet page lists every member, and an edit is saved for all', async (t, tab) => {
    const fleet = await fleetOn(t, await shared(), { 'app.cfg': 'size = 1\n' });
    await fleet.start({ name: 'worker' });
    await tab.start({ options: { store: fleet.url, name: 'web' } });
    await tab.page.getByRole('link', { name: 'Fleet' }).click();
    await tab.sees('2 members, 2 up to date');
    await tab.page.getByRole('row', { name: /worker.*not listening/ }).waitFor();
    await tab.page.getByRole('row', { name: /web this one.*ws:/ }).waitFor();
    await tab.go('#/config/app');
    await tab.field('Value of size').fill('2');
    await tab.save();
    assert.equal(await fleet.read('app.cfg'), 'size = 2\n');
  });

  browserTest('a member that has lost etcd calls itself stale, and the others unknown', async (t, tab) => {
    const cluster = await shared();
    const fleet = await fleetOn(t, cluster);
    const relay = await relayTo(t, cluster.hosts[0]);
    await fleet.start({ name: 'worker' });
    const store = `etcd://${relay.host}/${fleet.prefix}`;
    await tab.start({ options: { store, name: 'web' }, hash: '#/fleet' });
    await tab.sees('2 members, 2 up to date');
    relay.cut(true);
    await tab.page.getByRole('row', { name: /web this one.*Stale/ }).waitFor();
    await tab.page.getByRole('row', { name: /worker.*Unknown/ }).waitFor();
  });
});
