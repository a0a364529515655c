import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { hashPassword } from '../../../src/security/users/passwords';
import { testAgent } from '../../support/agent';
import { basic, bearer, http, openSocket, post, rpcCall } from '../../support/rpc';
import { SAMPLE } from '../../support/sample';
import { credentialsOf, isAllowed, staffedAgent, until, USERS } from '../cast';

const whoami = async (agent, headers) => {
  const { status, json } = await post(agent.url, rpcCall('whoami'), headers);
  return json.result ?? status;
};

test('the token, a plain password, a Karaf digest and a scrypt hash all log in', async (t) => {
  const digest = createHash('sha256').update('pässword:1').digest('hex');
  const users = `${USERS}old = {CRYPT}${digest}{CRYPT},viewer\nnew = ${await hashPassword('s3cret')},admin\n`;
  const jaas =
    'encryption.enabled = true\nencryption.algorithm = SHA-256\nencryption.encoding = hexadecimal\n';
  const { agent } = await testAgent(t, { 'users.properties': users, 'org.apache.karaf.jaas.cfg': jaas });
  assert.deepEqual(await whoami(agent, bearer(agent.token)), { user: 'karaf', roles: ['admin'] });
  assert.deepEqual(await whoami(agent, credentialsOf('manager')), { user: 'manager', roles: ['manager'] });
  assert.equal((await whoami(agent, basic('old', 'pässword:1'))).user, 'old');
  const logins = await Promise.all(Array.from({ length: 20 }, () => whoami(agent, basic('new', 's3cret'))));
  assert.deepEqual(new Set(logins.map(({ user }) => user)), new Set(['new']));
  assert.equal(await whoami(agent, basic('new', 'wrong')), 401);
  assert.equal(await whoami(agent, basic('nobody', 's3cret')), 401);
});

test('wrong or misplaced credentials get 401', async (t) => {
  const { agent } = await staffedAgent(t);
  const wrong = [
    {},
    bearer(''),
    bearer(agent.token.slice(0, -1)),
    bearer(agent.token.repeat(2)),
    basic('admin', ''),
    basic('karaf', agent.token),
    basic('_g_:ops', 'group'),
    { authorization: agent.token },
  ];
  for (const headers of wrong) assert.equal(await whoami(agent, headers), 401);
  assert.equal((await post(`${agent.url}?token=${agent.token}`, rpcCall('whoami'))).status, 401);
  await assert.rejects(openSocket(t, agent.url, basic('admin', 'wrong')), /401/);
});

test('a socket without credentials may only log in, and may send its calls right behind the login', async (t) => {
  const { agent } = await staffedAgent(t);
  const socket = await openSocket(t, agent.url);
  await assert.rejects(socket.call('no.such.method'), { code: -32007 });
  assert.equal((await socket.send('login', { user: 'viewer', password: 'wrong' })).error.code, -32007);
  assert.equal((await socket.send('login', { user: 'viewer' })).error.code, -32602);
  const [login, who] = await Promise.all([
    socket.send('login', { user: 'viewer', password: 'pw-viewer' }),
    socket.call('whoami'),
  ]);
  assert.deepEqual([login.result, who], [{ user: 'viewer', roles: ['viewer'] }, login.result]);
});

test('a socket that does not log in is closed after 10 s', async (t) => {
  const { agent } = await staffedAgent(t);
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const [stranger, user] = [await openSocket(t, agent.url), await openSocket(t, agent.url)];
  await user.call('login', agent.token);
  t.mock.timers.tick(10_000);
  t.mock.timers.reset();
  assert.equal(await stranger.closed, 1008);
  assert.equal((await user.call('whoami')).user, 'karaf');
});

test('without authentication everyone is an admin', async (t) => {
  const { agent } = await testAgent(t, {}, { auth: false });
  assert.equal(agent.token, undefined);
  assert.deepEqual(await (await openSocket(t, agent.url)).call('whoami'), {
    user: 'karaf',
    roles: ['admin'],
  });
});

test('a lost role, a changed password and a removed user take effect on open connections', async (t) => {
  const { as, save, sample, etc } = await staffedAgent(t);
  const [viewer, manager, admin] = [await as('viewer'), await as('manager'), await as('admin')];
  await viewer.call('addNotificationListener', SAMPLE);
  save('users.properties', USERS.replace('pw-viewer', 'pw-other').replace('group,manager', 'group,viewer'));
  assert.equal(await viewer.closed, 1008);
  sample.tick(1);
  assert.deepEqual(viewer.pushes.all, []);
  assert.deepEqual((await manager.call('whoami')).roles, ['viewer']);
  assert.equal(await isAllowed(manager.config('create', 'a')), false);
  rmSync(join(etc, 'users.properties'));
  assert.equal(await admin.closed, 1008);
});

test('a listener stops when its user loses the viewer role', async (t) => {
  const { as, save, sample } = await staffedAgent(t);
  const viewer = await as('viewer');
  await viewer.call('addNotificationListener', SAMPLE);
  save('users.properties', USERS.replace('pw-viewer,viewer', 'pw-viewer,other'));
  await until(async () => (await viewer.call('whoami')).roles[0] === 'other');
  sample.tick(1);
  await viewer.call('whoami');
  assert.deepEqual(viewer.pushes.all, []);
});

test('a revoked password stops working on a kept-alive HTTP connection', async (t) => {
  const { agent, origin, as, save } = await staffedAgent(t);
  const headers = { ...credentialsOf('viewer'), 'content-type': 'application/json' };
  const status = async () =>
    (await fetch(`${origin}/rpc`, { method: 'POST', headers, body: JSON.stringify(rpcCall('whoami')) }))
      .status;
  const witness = await as('viewer');
  assert.equal(await status(), 200);
  save('users.properties', USERS.replace('pw-viewer', 'pw-other'));
  await witness.closed;
  assert.equal(await status(), 401);
  await agent.close();
});

test('a users file that breaks keeps its last good users', async (t) => {
  const { agent, save, log } = await staffedAgent(t);
  save('users.properties', 'admin = \\u12\n');
  await log.next((line) => /users\.properties, line 1.*last good version/.test(line));
  assert.equal((await whoami(agent, credentialsOf('admin'))).user, 'admin');
});

test("an application's own authenticate function decides for unknown credentials", async (t) => {
  const authenticate = async (credentials) => {
    if (credentials.token === 'boom') throw new Error('cannot check boom');
    return credentials.token === 'jwt' || credentials.password === 'sso'
      ? { user: 'ada', roles: ['viewer'] }
      : null;
  };
  const { agent, log } = await testAgent(t, {}, { authenticate });
  for (const headers of [bearer('jwt'), basic('ada', 'sso')])
    assert.deepEqual(await whoami(agent, headers), { user: 'ada', roles: ['viewer'] });
  assert.deepEqual([await whoami(agent, bearer('other')), await whoami(agent, bearer('boom'))], [401, 401]);
  assert.doesNotMatch(await log.next((line) => line.includes('authenticate')), /boom/);
  assert.equal((await whoami(agent, bearer(agent.token))).user, 'karaf');
});

test('of many guesses at once only a few are looked at, and others still get in', async (t) => {
  let looked = 0;
  const authenticate = async () => (looked++, null);
  const { agent, as } = await staffedAgent(t, {}, { authenticate });
  const admin = await as('admin');
  const guesses = Array.from({ length: 100 }, (_, n) =>
    whoami(agent, basic('admin', `guess-${n}`)).catch(() => 'cut off'),
  );
  await Promise.any(guesses.map(async (guess) => assert.equal(await guess, 429)));
  assert.equal((await admin.call('whoami')).user, 'admin');
  assert.equal((await whoami(agent, credentialsOf('viewer'))).user, 'viewer');
  assert.equal((await whoami(agent, bearer(agent.token))).user, 'karaf');
  assert.ok(looked < 20, `${looked} guesses were checked`);
});

test('a client that floods and never reads does not starve another', async (t) => {
  const { as } = await staffedAgent(t);
  const [flooder, other] = [await as('viewer'), await as('manager')];
  flooder.ws.pause();
  const call = JSON.stringify(rpcCall('invoke', SAMPLE, 'text', [100_000]));
  for (let n = 0; n < 20_000; n++) flooder.ws.send(call);
  for (let n = 0; n < 20; n++) assert.equal(await other.call('getAttribute', SAMPLE, 'Hits'), 7);
  flooder.ws.terminate();
  await once(flooder.ws, 'close');
});

test('the token is new at each start, unless the setting gives one', async (t) => {
  const token = 'a-token-that-the-operator-chose';
  const [first, second] = [await testAgent(t), await testAgent(t)];
  assert.equal(await whoami(second.agent, bearer(first.agent.token)), 401);
  const { agent } = await testAgent(t, { 'mbean.agent.cfg': `token = ${token}\n` });
  assert.deepEqual(await whoami(agent, bearer(token)), { user: 'karaf', roles: ['admin'] });
});

test('authenticate is asked for each HTTP request, once for a socket, and not about a listed user', async (t) => {
  const asked: string[] = [];
  const authenticate = async ({ token }) => (asked.push(token), { user: 'ada', roles: ['viewer'] });
  const { agent, as } = await staffedAgent(t, {}, { authenticate });
  const kept = new Agent({ keepAlive: true, maxSockets: 1 });
  t.after(() => kept.destroy());
  const socket = await openSocket(t, agent.url, bearer('socket'));
  const headers = { ...bearer('http'), 'content-type': 'application/json' };
  const body = JSON.stringify(rpcCall('whoami'));
  for (let n = 0; n < 2; n++) {
    await socket.call('whoami');
    await http(agent.url.replace('ws', 'http'), { method: 'POST', headers, body, agent: kept });
  }
  await as('viewer');
  assert.deepEqual(asked, ['socket', 'http', 'http']);
});

test('guessing at many names slows their address, whatever X-Forwarded-For says, and no other', async (t) => {
  const { agent, audit } = await staffedAgent(t);
  const guess = (n) => whoami(agent, { ...basic(`name-${n}`, 'guess'), 'x-forwarded-for': `192.0.2.${n}` });
  const guesses = (from, length) => Array.from({ length }, (_, n) => guess(from + n).catch(() => 'cut off'));
  assert.deepEqual(new Set(await Promise.all(guesses(0, 50))), new Set([401]));
  await Promise.any(guesses(50, 30).map(async (each) => assert.equal(await each, 429)));
  assert.deepEqual(new Set(audit().map(({ address }) => address)), new Set(['127.0.0.1']));
  // Elsewhere, only one loopback address is set up.
  if (process.platform !== 'linux') return;
  const other = await openSocket(t, agent.url, credentialsOf('viewer'), { localAddress: '127.0.0.2' });
  assert.equal((await other.call('whoami')).user, 'viewer');
});
