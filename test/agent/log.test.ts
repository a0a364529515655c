import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stopClock } from '../support/clock';
import { fleetOn, relayTo, withEtcd } from '../support/etcd';

withEtcd((shared) =>
  test('a retry that keeps failing is logged once a minute', async (t) => {
    const cluster = await shared();
    const fleet = await fleetOn(t, cluster);
    const relay = await relayTo(t, cluster.hosts[0]);
    const { log } = await fleet.start({ store: `etcd://${relay.host}/${fleet.prefix}` });
    const clock = stopClock(t);
    relay.cut(true);
    for (let tries = 0; tries < 6; tries++) await new Promise<void>((resolve) => (relay.onRefused = resolve));
    const lost = () => log.all.filter((line) => line.includes('Lost etcd'));
    assert.notEqual(lost().length, 0);
    assert.deepEqual(lost(), [...new Set(lost())]);
    clock.advance(60_000);
    await log.next(() => lost().length > new Set(lost()).size);
  }),
);
