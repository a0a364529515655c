import assert from 'node:assert/strict';
import { test } from 'node:test';
import Ajv from 'ajv';
import { defineMBean } from '../../src/index';
import { testAgent } from '../support/agent';
import { bearer, openSocket, post } from '../support/rpc';
import { SAMPLE, Sample } from '../support/sample';

/** An agent with the MBeans that the examples speak of. */
async function discovered(t, options = {}) {
  const authenticate = (credentials) => credentials.token && { user: 'ada', roles: ['admin'] };
  const { agent } = await testAgent(t, {}, { authenticate, ...options });
  const pool = {
    size: 10,
    grow(by) {
      return (this.size += by);
    },
  };
  const attributes = { size: { type: Number, writable: true } };
  const operations = { grow: { params: [{ name: 'by', type: Number }] } };
  agent.register(
    defineMBean(pool, { name: 'com.acme:type=Pool', className: 'Pool', attributes, operations }),
  );
  const clock = {
    className: 'Clock',
    description: 'Tells the time',
    attributes: { zone: { type: String, description: 'The time zone' } },
  };
  agent.register(defineMBean({ zone: 'UTC' }, clock), 'com.example:type=Clock');
  const socket = await openSocket(t, agent.url, bearer(agent.token));
  return { agent, pool, socket, methods: (await socket.call('rpc.discover')).methods };
}

test("each method's example fits its schemas, and is what an agent answers", async (t) => {
  const { socket, pool, methods } = await discovered(t);
  const ajv = new Ajv({ strict: false });
  const varying = ['getMBeanCount', 'addNotificationListener', 'rpc.discover'];
  for (const { name, params, result, examples } of methods) {
    const [example] = examples;
    for (const [at, { name: param, value }] of example.params.entries())
      assert.ok(param === params[at].name && ajv.validate(params[at].schema, value), `${name}: ${param}`);
    assert.ok(ajv.validate(result.schema, example.result.value), name);
    pool.size = 10;
    const actual = await socket.call(name, ...example.params.map(({ value }) => value));
    if (!varying.includes(name)) assert.deepEqual(actual, example.result.value, name);
  }
});

test('each method lists the errors that it gives, and no exception that it cannot give', async (t) => {
  const { agent, socket, methods } = await discovered(t, { settings: { 'limits.callTimeout': 20 } });
  agent.register(new Sample());
  const never = () => new Promise(() => {});
  const faulty = { getSlow: never, setSlow: never, getBad: () => 1, setBad: () => assert.fail('no') };
  const writable = { type: Number, writable: true };
  agent.register(defineMBean(faulty, { name: 'a:b=c', attributes: { getSlow: writable, getBad: writable } }));
  const targets = [
    ...['bad', 'no:such=one'].map((name) => [name, 'X', 1]),
    ...['Nope', 'Broken', 'MaxSize', 'fail', 'hang'].map((member) => [SAMPLE, member, 0]),
    ...['Slow', 'Bad'].map((member) => ['a:b=c', member, 1]),
  ];
  const stranger = await openSocket(t, agent.url);
  for (const { name: method, params, errors } of methods) {
    const given = new Set();
    const note = ({ error }) => error && given.add(error.code);
    const paramsFor = ([name, member, value]: unknown[]) => {
      const attributes = method === 'setAttributes' ? { [member as string]: value } : [member];
      const known = {
        name,
        pattern: name,
        listener: name,
        attribute: member,
        operation: member,
        value,
        attributes,
      };
      return Object.fromEntries(params.map((param) => [param.name, known[param.name]]));
    };
    for (const target of targets) note(await socket.send(method, paramsFor(target)));
    note(await socket.send(method, { unknown: 1 }));
    note(await socket.send(method, [JSON.parse(`${'['.repeat(70)}${']'.repeat(70)}`)]));
    note(
      await stranger.send(method, method === 'login' ? { user: 'x', password: 'y' } : paramsFor(targets[2]!)),
    );
    const overHttp = { jsonrpc: '2.0', id: 1, method, params: paramsFor(targets[2]!) };
    note((await post(agent.url, overHttp, bearer(agent.token))).json);
    assert.deepEqual(given, new Set(errors.map(({ code }) => code)), method);
  }
});
