import assert from 'node:assert/strict';
import { readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { CfgDocument } from '../../src/properties/document';
import { realDisk } from '../../src/config/store/folder/disk';
import { clientOf, until } from '../config/service';
import { isAllowed, staffedAgent } from '../security/cast';
import { testAgent } from '../support/agent';
import { saveFile, tempFolder } from '../support/folder';
import { basic, post, rpcCall } from '../support/rpc';

const install = (setting) => ({ 'config.properties': `felix.fileinstall.${setting}\n` });

for (const setting of ['poll = 600000', 'filter = app.cfg', 'dir = elsewhere', 'enableConfigSave = false']) {
  test(`with ${setting}, a second's poll finds a revocation that gives no event`, async (t) => {
    t.mock.timers.enable({ apis: ['setInterval'] });
    const real = join(tempFolder(t, { users: 'ada = pw,viewer\n' }), 'users');
    const { agent, etc } = await testAgent(t, install(setting));
    const status = async () => (await post(agent.url, rpcCall('whoami'), basic('ada', 'pw'))).status;
    symlinkSync(real, join(etc, 'users.properties'));
    await until(async () => (await status()) === 200);
    // More than once, since the scan that follows the start of the watch may find the first edit.
    for (const password of ['other', 'pw', 'other']) {
      writeFileSync(real, `ada = ${password},viewer\n`);
      t.mock.timers.tick(1000);
      await until(async () => (await status()) === (password === 'pw' ? 200 : 401));
    }
  });
}

test('users.properties is no configuration, and neither it nor a file outside the filter has a history', async (t) => {
  const files = { ...install('filter = (app|users).*'), 'jmx.acl.cfg': 'a = admin\n', 'app.cfg': 'a=1\n' };
  const { agent, base, save } = await staffedAgent(t, files);
  const { pids, events } = clientOf(agent.mbeans);
  for (const name of ['users.properties', 'jmx.acl.cfg', 'app.cfg']) save(name, 'a = admin\nb = admin\n');
  assert.equal((await events.next()).pid, 'app');
  assert.deepEqual(await pids(), ['app']);
  await agent.close();
  const recorded = readdirSync(join(base, 'data/mbean/history'), { recursive: true, encoding: 'utf8' });
  assert.deepEqual(
    recorded.flatMap((path) => /[\w.]+(?=\.jsonl)/.exec(path) ?? []),
    ['app.cfg'],
  );
});

test('a rule file that loses a key by a call is in force when the call returns', async (t) => {
  const { as } = await staffedAgent(t, { 'jmx.acl.cfg': 'exists = viewer\nother = viewer\n' });
  const [admin, viewer] = [await as('admin'), await as('viewer')];
  await admin.config('update', 'jmx.acl', { exists: 'admin' });
  assert.equal(await isAllowed(viewer.config('exists', 'p')), false);
});

for (const name of ['p.cfg', 'jmx.acl.cfg']) {
  test(`a hand edit of ${name} is read once and parsed once`, async (t) => {
    const open = t.mock.method(realDisk, 'open');
    const { agent, etc } = await testAgent(t, { [name]: 'a = 1\n' });
    const parse = t.mock.method(CfgDocument, 'parse');
    const reads = () => open.mock.calls.filter((call) => call.arguments[0] === join(etc, name)).length;
    const counts = new Promise((resolve) =>
      agent.config.onChange(() => resolve([reads(), parse.mock.callCount()])),
    );
    open.mock.resetCalls();
    saveFile(join(etc, name), 'a = 22\n');
    assert.deepEqual(await counts, [1, 1]);
  });
}
