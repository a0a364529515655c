import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineMBean, emitNotification, MBeanServer } from '../../../src/index';
import { SAMPLE, Sample } from '../../support/sample';

function listening(pattern = SAMPLE, options = {}) {
  const server = new MBeanServer();
  const sample = new Sample();
  server.register(sample);
  const heard: any[] = [];
  const subscription = server.addNotificationListener(
    pattern,
    (notification) => heard.push(notification),
    options,
  );
  return { server, sample, heard, subscription };
}

test('a write through the agent announces the old and the new value', async () => {
  const { server, heard } = listening();
  await server.setAttribute(SAMPLE, 'MaxSize', 3);
  assert.deepEqual(
    heard.map(({ type, source, userData }) => [type, source, userData]),
    [
      [
        'jmx.attribute.change',
        SAMPLE,
        { attributeName: 'MaxSize', attributeType: 'long', oldValue: 10, newValue: 3 },
      ],
    ],
  );
});

test('a pattern covers later MBeans, types are prefixes, and the delegate announces comings and goings', () => {
  const { server, heard } = listening('*:*', { types: ['test.', 'JMX.mbean'] });
  const late = new Sample();
  const registration = server.register(late, 'late:k=v');
  emitNotification(late, 'other.tick');
  late.tick(1);
  registration.unregister();
  late.tick(2);
  assert.deepEqual(
    heard.map(({ type, userData }) => [type, userData]),
    [
      ['JMX.mbean.registered', { name: 'late:k=v' }],
      ['test.tick', 1],
      ['JMX.mbean.unregistered', { name: 'late:k=v' }],
    ],
  );
});

test('listeners hear in order, though one throws and another emits', () => {
  const { server, sample } = listening();
  const heard: unknown[] = [];
  server.addNotificationListener(SAMPLE, () => assert.fail('a bad listener'));
  server.addNotificationListener(SAMPLE, ({ userData }) => userData === 1 && sample.tick(2));
  server.addNotificationListener(SAMPLE, ({ userData }) => heard.push(userData));
  sample.tick(1);
  assert.deepEqual(heard, [1, 2]);
});

test('a cursor gives what was missed once, or says that it is lost', () => {
  const { server, sample, subscription } = listening();
  const resume = (after, from = server) => {
    const heard: unknown[] = [];
    const { listener, lost } = from.addNotificationListener('*:*', ({ userData }) => heard.push(userData), {
      after,
    });
    from.removeNotificationListener(listener);
    return { heard, lost };
  };
  sample.tick(1);
  sample.tick(2);
  assert.deepEqual(resume(subscription.cursor), { heard: [1, 2], lost: false });
  assert.deepEqual(resume(subscription.cursor, new MBeanServer()), { heard: [], lost: true });
  assert.deepEqual(resume('nonsense'), { heard: [], lost: true });
  for (let n = 0; n < 10_000; n++) sample.tick(n);
  assert.deepEqual(resume(subscription.cursor), { heard: [], lost: true });
});

test('a removed listener hears nothing, and cannot be removed twice', () => {
  const { server, sample, heard, subscription } = listening();
  server.removeNotificationListener(subscription.listener);
  sample.tick(1);
  assert.deepEqual(heard, []);
  assert.throws(() => server.removeNotificationListener(subscription.listener), { code: -32008 });
});

test('an undeclared type is refused, and a cycle in userData does not hurt the emitter', () => {
  const { sample, heard } = listening();
  assert.throws(() => emitNotification(sample, 'test.tock'), /does not declare/);
  sample.tick(sample.cycle());
  assert.deepEqual([heard.length, heard[0].userData], [1, null]);
  assert.match(heard[0].message, /cycle/);
});

test('two entries with one name both count', () => {
  const notifications = ['a.one', 'a.two'].map((type) => ({
    name: 'Event',
    description: type,
    types: [type],
  }));
  const mbean = defineMBean({}, { name: 'a:k=v', notifications });
  const server = new MBeanServer();
  server.register(mbean);
  const heard = [];
  server.addNotificationListener('a:k=v', ({ type }) => heard.push(type));
  for (const type of ['a.one', 'a.two']) emitNotification(mbean, type);
  assert.deepEqual([heard, server.getMBeanInfo('a:k=v').notifications], [['a.one', 'a.two'], notifications]);
});
