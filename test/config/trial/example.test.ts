// Five processes of examples/shop under load. It prints how long the bad value lasted, and does not judge that.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { connect } from '../../../src/client/index';
import { defer } from '../../support/cleanup';
import { FLEET, fleetOn, withEtcd } from '../../support/etcd';
import { tempFolder } from '../../support/folder';
import { eventually } from '../../support/group';
import { Inbox } from '../../support/inbox';
import { root } from '../../support/project';
import { CONFIG } from '../service';

const ETC = join(root, 'examples/shop/etc');
const STORED = readFileSync(join(ETC, 'shop.cfg'), 'utf8');
const TOKEN = 'one-token-for-all-members';
const PLAN = { for: '2s', steps: [1, '100%'] };

/** With four customers, who ask without a break. */
async function openShop(t, store) {
  const base = tempFolder(t);
  cpSync(ETC, join(base, 'etc'), { recursive: true });
  const app = spawn(process.execPath, [join(root, 'examples/shop/app.js')], {
    env: { PATH: process.env.PATH, KARAF_BASE: base, MBEAN_AGENT_STORE: store, MBEAN_AGENT_TOKEN: TOKEN },
  });
  const closed = once(app, 'close');
  defer(t, () => (app.kill('SIGKILL'), closed));
  const lines = new Inbox<string>();
  const times = new Map<string, number>();
  for (const stream of [app.stdout, app.stderr])
    createInterface(stream).on('line', (line) => (times.set(line, performance.now()), lines.push(line)));
  const [url, agentUrl] = (await lines.next((line) => line.startsWith('shop on'))).match(/\w+:\/\/\S+/g);
  const client = await connect(agentUrl, { token: TOKEN });
  defer(t, () => client.close());
  const statuses = new Inbox<number>();
  let open = true;
  const customers = [0, 1, 2, 3].map(async () => {
    while (open) {
      const response = await fetch(url);
      await response.text();
      statuses.push(response.status);
    }
  });
  defer(t, () => ((open = false), Promise.all(customers)));
  return {
    client,
    statuses,
    lines,
    tookAt: (timeout) => times.get(`timeout is now ${timeout}`),
    id: String(await client.getAttribute(FLEET, 'Id')),
    timeouts: () => lines.all.flatMap((line) => /^timeout is now (\d+)/.exec(line)?.[1] ?? []),
  };
}

withEtcd((shared) => {
  test('a bad value fails requests on one shop of five and is taken back, and a good one reaches all', async (t) => {
    const fleet = await fleetOn(t, await shared(), { 'shop.cfg': STORED });
    const shops = await Promise.all([0, 1, 2, 3, 4].map(() => openShop(t, fleet.url)));
    const { client } = shops[0];
    async function tryTimeout(timeout) {
      await client.invoke(CONFIG, 'startTrial', ['shop', { set: { timeout } }, PLAN]);
      return eventually(async () => {
        const [trial] = (await client.getAttribute(CONFIG, 'Trials')) as any[];
        assert.notEqual(trial.state, 'running');
        return trial;
      });
    }
    const before = await fleet.get('files/shop.cfg');

    const bad = await tryTimeout('1');
    const [hit] = shops.filter(({ id }) => bad.members.includes(id));
    assert.deepEqual([bad.state, bad.members], ['aborted', [hit.id]]);
    assert.match(bad.reason, new RegExp(`${hit.id}.*'errors' is firing: ErrorRate`));
    await hit.statuses.next((status) => status === 504);
    await hit.lines.next((line) => line === 'timeout is now 500');
    t.diagnostic(
      `Taken back after ${Math.round(hit.tookAt(500) - hit.tookAt(1))} ms, with samples 1 s apart`,
    );
    await eventually(async () =>
      assert.equal(await hit.client.getAttribute('mbean.agent:type=Monitor,name=errors', 'Firing'), false),
    );
    for (const shop of shops.filter((each) => each !== hit))
      assert.deepEqual([shop.timeouts(), new Set(shop.statuses.all)], [[], new Set([200])]);
    assert.deepEqual(await fleet.get('files/shop.cfg'), before);

    const good = await tryTimeout('800');
    assert.deepEqual([good.state, good.reason, good.members.length], ['committed', null, 5]);
    assert.equal(await fleet.read('shop.cfg'), STORED.replace('500', '800'));
    for (const shop of shops) {
      await shop.lines.next((line) => line === 'timeout is now 800');
      assert.deepEqual(shop.timeouts(), shop === hit ? ['1', '500', '800'] : ['800']);
    }
  });
});
