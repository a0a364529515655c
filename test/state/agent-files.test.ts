import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, test } from 'node:test';
import { liveAgents, writeAgentFile } from '../../src/state/agent-files';
import { testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { tempFolder } from '../support/folder';

const OWN_PIDS = ['--user', '--map-root-user', '--pid', '--fork', '--mount-proc', '--kill-child'];
const OWN_NETWORK = [...OWN_PIDS, '--net'];
const skip =
  spawnSync('unshare', [...OWN_NETWORK, 'true']).status !== 0 && 'unshare cannot make namespaces here';
const LOOK = `
  const server = require('node:net').createServer().listen(Number(process.argv[2]), '0.0.0.0', () => {
    const { liveAgents, writeAgentFile } = require(${JSON.stringify(require.resolve('../../src/state/agent-files'))});
    const [, state, , token] = process.argv;
    writeAgentFile(state, 'ws://127.0.0.1:' + server.address().port + '/rpc', token);
    const look = () => console.log(liveAgents(state).map(({ token }) => token).sort().join());
    process.stdin.on('data', look).on('end', () => process.exit());
    console.log('up');
  });`;

/** Process 1 of a container, which listens and announces itself. `die` leaves its file behind. */
async function container(t, flags, state, token, port = 0) {
  const child = spawn('unshare', [...flags, process.execPath, '-e', LOOK, state, String(port), token], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  const die = () => (child.stdin.end(), closed);
  defer(t, die);
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  assert.equal((await lines.next()).value, 'up');
  return { die, sees: async () => (child.stdin.write('\n'), (await lines.next()).value) };
}

const stateIn = (t) => join(tempFolder(t), 'data/mbean');
const filesIn = (state) => readdirSync(join(state, 'agents'));
const tokensIn = (state) =>
  liveAgents(state)
    .map(({ token }) => String(token))
    .sort()
    .join();

describe('containers that share the data folder', { skip, concurrency: true }, () => {
  test('in one network, all see the live agents and none sees a dead one', async (t) => {
    const state = stateIn(t);
    const [a, b] = [await container(t, OWN_PIDS, state, 'a'), await container(t, OWN_PIDS, state, 'b')];
    assert.deepEqual([await a.sees(), await b.sees()], ['a,b', 'a,b']);
    await a.die();
    assert.equal(await b.sees(), 'b');
    assert.equal(tokensIn(state), 'b');
  });

  test("a container finds the host's agent and leaves its file, and a dead container's file goes", async (t) => {
    const { base } = await testAgent(t, {}, { token: 'host-0123456789ab' });
    const state = join(base, 'data/mbean');
    await (await container(t, OWN_PIDS, state, 'a')).die();
    assert.equal(tokensIn(state), 'host-0123456789ab');
    assert.equal(await (await container(t, OWN_PIDS, state, 'b')).sees(), 'b,host-0123456789ab');
    assert.equal(filesIn(state).length, 2);
  });

  test('with a network each and the same URL, each sees its own agent alone', async (t) => {
    const state = stateIn(t);
    const a = await container(t, OWN_NETWORK, state, 'a', 8778);
    const b = await container(t, OWN_NETWORK, state, 'b', 8778);
    assert.deepEqual([await a.sees(), await b.sees(), tokensIn(state)], ['a', 'b', '']);
    assert.equal(filesIn(state).length, 2);

    await Promise.all([a.die(), b.die()]);
    utimesSync(join(state, 'agents', filesIn(state)[0]), 0, 0);
    writeAgentFile(state, 'ws://127.0.0.1:8778/rpc', 'c')();
    assert.equal(filesIn(state).length, 1);
  });
});

test('a file of the first release is judged by its port, and else by its process id', async (t) => {
  if (process.platform !== 'linux') return t.skip('Only Linux lists its ports');
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(t, () => server.close());
  const state = join(tempFolder(t, { 'mbean/agents/broken.json': 'null' }), 'mbean');
  const released = (token, pid, port) =>
    writeFileSync(
      join(state, `agents/${pid}-${token}.json`),
      JSON.stringify({ version: 1, url: `ws://127.0.0.1:${port}/rpc`, token, pid }),
    );
  const NO_PID = 2 ** 30;
  released('dead', NO_PID, 1);
  assert.equal(tokensIn(state), '');
  released('chance', process.pid, 2);
  assert.equal(tokensIn(state), 'chance');
  released('container', NO_PID, (server.address() as any).port);
  assert.equal(tokensIn(state), 'container');
});

test('an attached agent is withdrawn when its server closes', async (t) => {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const state = join((await testAgent(t, {}, { server })).base, 'data/mbean');
  assert.equal(liveAgents(state).length, 1);
  await once(server.close(), 'close');
  assert.deepEqual(filesIn(state), []);
});
