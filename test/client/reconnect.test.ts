import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect } from '../../src/client';
import { testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { Inbox } from '../support/inbox';
import { connected, TOKEN } from './connected';
import { gadget, GADGET } from './gadget';

test('a write in flight when the connection drops has an unknown outcome, and is not sent again', async (t) => {
  const { client, relay, mbean, reaches } = await connected(t);
  relay.silence();
  const call = client.invoke(GADGET, 'bump');
  await mbean.started.next();
  relay.cut();
  await assert.rejects(call, {
    code: 'DROPPED',
    outcomeUnknown: true,
    message: /outcome of the call is unknown/,
  });
  await reaches('open');
  assert.equal(await client.getAttribute(GADGET, 'Bumps'), 1);
});

test('a call waits for the reconnection, and one that gave up waiting is never sent', async (t) => {
  const { client, relay, reaches } = await connected(t);
  relay.blocked = true;
  relay.cut();
  assert.equal((await reaches('reconnecting')).cause.code, 'DROPPED');
  assert.equal(client.state, 'reconnecting');
  const waiting = client.invoke(GADGET, 'bump');
  await assert.rejects(client.invoke(GADGET, 'bump', [], undefined, { timeout: 10 }), {
    code: 'TIMEOUT',
    outcomeUnknown: false,
  });
  relay.blocked = false;
  assert.equal(await waiting, 1);
  assert.equal(await client.getAttribute(GADGET, 'Bumps'), 1);
});

test('the pause between attempts grows', async (t) => {
  const { relay } = await connected(t);
  relay.blocked = true;
  relay.cut();
  await relay.attempts.next(() => relay.attempts.all.length === 5);
  const [third, fourth] = relay.attempts.all.slice(3);
  assert.ok(fourth - third >= 390, 'the fourth pause is at least half of 800 ms');
});

test('a listener gets what it missed, in order and once, through several drops', async (t) => {
  const { client, relay, mbean, reaches } = await connected(t);
  const heard = new Inbox();
  const onLost = t.mock.fn();
  await client.listen('test:*', ({ message }) => heard.push(message), { types: ['gadget.tick'], onLost });
  for (const round of ['a', 'b']) {
    relay.silence();
    mbean.tick(`${round}1`);
    mbean.tick('unwanted', 'gadget.tock');
    relay.cut();
    await reaches('reconnecting');
    mbean.tick(`${round}2`);
    await heard.next((message) => message === `${round}2`);
  }
  mbean.tick('end');
  await heard.next((message) => message === 'end');
  assert.deepEqual(heard.all, ['a1', 'a2', 'b1', 'b2', 'end']);
  assert.equal(onLost.mock.callCount(), 0);
});

test('after a restart a listener is told of the loss, and follows an MBean that is registered late', async (t) => {
  const { client, relay, reaches } = await connected(t);
  const heard = new Inbox();
  await client.listen(GADGET, ({ message }) => heard.push(message), { onLost: () => heard.push('lost') });
  const { agent } = await testAgent(t, {}, { token: TOKEN });
  relay.target = agent.url;
  relay.cut();
  await reaches('open');
  await client.whoami();
  const mbean = gadget();
  agent.register(mbean);
  assert.equal(await heard.next(), 'lost');
  mbean.tick('again');
  assert.equal(await heard.next(), 'again');
});

test('a closed listener hears nothing more and is not resumed', async (t) => {
  const { client, relay, mbean, reaches } = await connected(t);
  const pushes = new Inbox();
  client.onPush(pushes.push);
  const closed = t.mock.fn();
  await (await client.listen(GADGET, closed)).close();
  await client.listen(GADGET, () => {});
  mbean.tick('one');
  await pushes.next();
  relay.cut();
  await reaches('open');
  mbean.tick('two');
  await pushes.next();
  await client.whoami();
  assert.deepEqual([closed.mock.callCount(), pushes.all.length], [0, 2]);
});

test('credentials that no longer work close the client, with the reason', async (t) => {
  const { client, relay, reaches } = await connected(t);
  relay.target = (await testAgent(t)).agent.url;
  relay.cut();
  assert.equal((await reaches('closed')).cause.type, 'SecurityException');
  await assert.rejects(client.whoami(), { code: 'CLOSED' });
});

test('a later login is the one used to reconnect', async (t) => {
  const { client, relay, reaches } = await connected(t, { token: undefined });
  await assert.rejects(client.getMBeanCount(), { type: 'SecurityException' });
  await client.login(TOKEN);
  relay.cut();
  await reaches('open');
  assert.ok((await client.getMBeanCount()) > 0);
});

test('a listener outlasts a new login, unless the new user may not listen', async (t) => {
  const authenticate = async ({ user }) => ({ user, roles: user === 'ada' ? ['viewer'] : [] });
  const { client, mbean } = await connected(t, {}, { authenticate });
  const heard = new Inbox();
  await client.listen(GADGET, ({ message }) => heard.push(message), { onError: heard.push });
  await client.login(undefined, 'ada', 'x');
  mbean.tick('still here');
  assert.equal(await heard.next(), 'still here');
  await client.login(undefined, 'nobody', 'x');
  assert.equal((await heard.next()).type, 'SecurityException');
});

test('a user who is removed has their client closed', async (t) => {
  const { agent, save } = await testAgent(t, { 'users.properties': 'ada=pw,viewer\n' });
  const client = await connect(agent.url, { user: 'ada', password: 'pw' });
  defer(t, () => client.close());
  const causes = new Inbox();
  client.onStateChange((state, cause) => state === 'closed' && causes.push(cause));
  save('users.properties', 'bob=pw,viewer\n');
  assert.equal((await causes.next()).type, 'SecurityException');
});

test('without reconnect, a drop closes the client', async (t) => {
  const { relay, states } = await connected(t, { reconnect: false });
  relay.cut();
  assert.equal((await states.next()).state, 'closed');
});

test('a connection that has gone silent is given up and opened again', async (t) => {
  t.mock.timers.enable({ apis: ['setInterval', 'setTimeout'] });
  const { relay, reaches } = await connected(t, { timeout: 1000 });
  relay.silence();
  t.mock.timers.tick(30_000);
  t.mock.timers.tick(1000);
  assert.match((await reaches('reconnecting')).cause.message, /stopped answering/);
  t.mock.timers.tick(100);
  await reaches('open');
  t.mock.timers.reset();
});
