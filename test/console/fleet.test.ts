import assert from 'node:assert/strict';
import { fleetOn, withEtcd } from '../support/etcd';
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
});
