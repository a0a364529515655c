import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { defineMBean } from '../../src/index';
import { testAgent } from '../support/agent';
import { Inbox } from '../support/inbox';

const MONITOR = 'mbean.agent:type=Monitor,name=m';
const FILE = 'mbean.agent.monitor-m.cfg';
const cfg = (keys) =>
  Object.entries({
    observedObject: 'app:type=Probe',
    observedAttribute: 'Value',
    granularityPeriod: '10ms',
    ...keys,
  })
    .map(([key, value]) => `${key} = ${value as string}\n`)
    .join('');
const HIGH = { kind: 'gauge', highThreshold: 10 };

async function watching(t, files = {}) {
  const started = await testAgent(t, { 'other.cfg': '', ...files });
  const { agent } = started;
  const heard = new Inbox();
  agent.mbeans.addNotificationListener('*:*', heard.push, { types: ['jmx.monitor.', 'JMX.mbean.'] });
  const next = (type) => heard.next((each) => each.type === type);
  const state = async (name = MONITOR): Promise<any> => (await agent.mbeans.getAttributes(name)).values;
  /** An MBean that gives the values in turn. It resolves once the last has been taken in. */
  const probe = (values, name = 'app:type=Probe', options = {}) =>
    new Promise<void>((resolve) => {
      let reads = 0;
      const mbean = {
        get value() {
          if (reads === values.length - 1) setImmediate(resolve);
          const value = values[Math.min(reads++, values.length - 1)];
          if (value instanceof Error) throw value;
          return value;
        },
      };
      agent.register(defineMBean(mbean, { attributes: { value: options } }), name);
    });
  const events = () =>
    heard.all
      .filter(({ type }) => type.startsWith('jmx.monitor.'))
      .map(({ type, userData }) => `${type.slice('jmx.monitor.'.length)} ${userData.derivedGauge}`);
  return { ...started, heard, next, state, probe, events };
}

/** The readings of a histogram that gains these counts in its three buckets, period by period. */
function histograms(...periods: number[][]) {
  let [fast, slow, count] = [0, 0, 0];
  return periods.map(([a, b, c]) => {
    [fast, slow, count] = [fast + a, slow + a + b, count + a + b + c];
    return { buckets: { 10: fast, 110: slow }, sum: count, count };
  });
}

const CASES = [
  [
    'a percentile is of the last period, and an empty period changes nothing',
    { kind: 'gauge', highThreshold: 50, observedAttribute: 'Value.p99' },
    histograms([0, 0, 900], [5000, 0, 0], [0, 100, 0], [0, 0, 0], [100, 0, 0], [0, 0, 1]),
    ['gauge.high 109', 'gauge.low 9.9', 'gauge.high 110'],
    true,
  ],
  [
    'a percentile may have decimals, and a histogram may start again',
    { kind: 'gauge', highThreshold: 50, observedAttribute: 'Value.p12.5' },
    [...histograms([0, 0, 0], [0, 0, 80]), ...histograms([8, 0, 0])],
    ['gauge.high 110', 'gauge.low 1.25'],
    false,
  ],
  [
    'a gauge fires once, until it has been at the low threshold',
    { ...HIGH, lowThreshold: 5 },
    [1, 10, 12, 6, 11, 5, 4, 10],
    ['gauge.high 10', 'gauge.low 5', 'gauge.high 10'],
    true,
  ],
  [
    'a gauge with one threshold does not flap on it',
    HIGH,
    [10, 10, 10, 9],
    ['gauge.high 10', 'gauge.low 9'],
    false,
  ],
  [
    'a gauge with only a low threshold fires below it',
    { kind: 'gauge', lowThreshold: 5 },
    [9, 5, 5, 6, 2],
    ['gauge.low 5', 'gauge.high 6', 'gauge.low 2'],
    true,
  ],
  [
    'a gauge can keep quiet about recovery',
    { ...HIGH, notifyLow: false },
    [11, 1, 12],
    ['gauge.high 11', 'gauge.high 12'],
    true,
  ],
  [
    'a gauge can watch differences',
    { ...HIGH, differenceMode: true },
    [100, 105, 120, 121],
    ['gauge.high 15', 'gauge.low 1'],
    false,
  ],
  [
    'a dot leads into a value',
    { ...HIGH, observedAttribute: 'Value.used' },
    [{ used: 1 }, { used: 20 }],
    ['gauge.high 20'],
    true,
  ],
  [
    'a counter fires once, and again after a restart',
    { kind: 'counter', initThreshold: 3 },
    [1, 3, 4, 0, 5],
    ['counter.threshold 3', 'counter.threshold 5'],
    true,
  ],
  [
    "a counter's offset moves its threshold on",
    { kind: 'counter', initThreshold: 3, offset: 10 },
    [3, 12, 40, 42, 43, 44],
    ['counter.threshold 3', 'counter.threshold 40', 'counter.threshold 43'],
    false,
  ],
  [
    "a counter's difference wraps at its modulus",
    { kind: 'counter', initThreshold: 8, modulus: 100, differenceMode: true },
    [90, 95, 5, 6],
    ['counter.threshold 10'],
    false,
  ],
  [
    'a string fires on a match',
    { kind: 'string', stringToCompare: 'DOWN' },
    ['UP', 'DOWN', 'DOWN', 'UP'],
    ['string.matches DOWN', 'string.differs UP'],
    false,
  ],
  [
    'a string can fire on a difference',
    { kind: 'string', stringToCompare: 'true', notifyMatch: false },
    [true, false, false],
    ['string.differs false'],
    true,
  ],
  [
    'each failure is announced once, and the monitor goes on',
    HIGH,
    ['a', NaN, new Error('x'), new Error('y'), Infinity],
    ['error.type null', 'error.runtime null', 'gauge.high Infinity'],
    true,
  ],
];

for (const [name, keys, values, expected, firing] of CASES) {
  test(name, async (t) => {
    const { probe, events, state, save, next } = await watching(t);
    const done = probe(values);
    save(FILE, cfg(keys));
    await next('jmx.monitor.' + expected[0].split(' ')[0]);
    await done;
    assert.deepEqual(events(), expected);
    assert.equal((await state()).Firing, firing);
  });
}

test('with one threshold, the recovery says that the value is below it', async (t) => {
  const { probe, next, save } = await watching(t);
  void probe([10, 9]);
  save(FILE, cfg({ kind: 'gauge', highThreshold: 10 }));
  assert.equal((await next('jmx.monitor.gauge.low')).message, 'Value of app:type=Probe is 9, below 10');
});

test('a file starts, changes and stops its monitor', async (t) => {
  const { agent, probe, next, state, save, etc, events } = await watching(t);
  void probe([20]);
  save('mbean.agent.monitor~m.cfg', cfg(HIGH));
  const { source, message, userData } = await next('jmx.monitor.gauge.high');
  assert.deepEqual([source, message], [MONITOR, 'Value of app:type=Probe is 20, at or above 10']);
  assert.deepEqual(userData, {
    observedObject: 'app:type=Probe',
    observedAttribute: 'Value',
    derivedGauge: 20,
    trigger: 10,
  });
  assert.deepEqual(await state(), {
    Kind: 'gauge',
    ObservedObject: 'app:type=Probe',
    ObservedAttribute: 'Value',
    GranularityPeriod: 10,
    Active: true,
    Firing: true,
    DerivedGauge: 20,
    Problem: null,
  });
  await agent.config.apply('mbean.agent.monitor-m', { set: { highThreshold: '15' } });
  assert.equal((await next('jmx.monitor.gauge.high')).userData.trigger, 15);
  rmSync(join(etc, 'mbean.agent.monitor~m.cfg'));
  assert.equal((await next('JMX.mbean.unregistered')).message, MONITOR);
  assert.equal(events().length, 2);
});

test('a pattern is observed MBean by MBean, and a missing one is announced', async (t) => {
  const { probe, next, state, save } = await watching(t);
  save(FILE, cfg({ ...HIGH, observedObject: 'app:*' }));
  await next('jmx.monitor.error.mbean');
  await Promise.all([probe([1, 1, 1], 'app:name=a'), probe([1, 30, 30], 'app:name=b')]);
  assert.equal((await next('jmx.monitor.gauge.high')).userData.observedObject, 'app:name=b');
  const { Firing, DerivedGauge, Problem } = await state();
  assert.deepEqual([Firing, DerivedGauge, Problem], [true, 30, null]);
  save(FILE, cfg({ ...HIGH, observedObject: 'app:*', observedAttribute: 'Valeu' }));
  assert.match((await next('jmx.monitor.error.attribute')).message, /did you mean 'Value'/);
});

test('a bad file is logged and shows on its MBean', async (t) => {
  const bad = [
    [{ kind: 'gague' }, /line 4: kind must be gauge, counter or string/],
    [{ kind: 'gauge' }, /needs highThreshold or lowThreshold/],
    [{ kind: 'gauge', hihgThreshold: 1 }, /line 5: .*did you mean 'highThreshold'/],
    [{ ...HIGH, highThreshold: '80%' }, /highThreshold must be a number/],
    [{ ...HIGH, lowThreshold: 11 }, /must not be above/],
    [{ ...HIGH, granularityPeriod: '1' }, /at least 10 ms/],
    [{ ...HIGH, observedObject: 'Memory' }, /must be an object name/],
    [{ kind: 'counter', initThreshold: 1, offset: -1 }, /offset must be zero or more/],
    [{ kind: 'string' }, /stringToCompare is missing/],
  ];
  const files = Object.fromEntries(bad.map(([keys], at) => [`mbean.agent.monitor-a,${at}.cfg`, cfg(keys)]));
  const { state, log } = await watching(t, files);
  for (const [at, [, message]] of bad.entries()) {
    const { Problem, Active } = await state(`mbean.agent:type=Monitor,name="a,${at}"`);
    assert.match(Problem, message);
    assert.ok(!Active && log.all.includes(`error ${Problem}`));
  }
});

test('a file that turns bad keeps its last good monitor, and a second spelling is reported', async (t) => {
  const { probe, next, state, save, log, events } = await watching(t);
  void probe([20]);
  save(FILE, cfg(HIGH));
  await next('jmx.monitor.gauge.high');
  save(FILE, cfg({ ...HIGH, highThreshold: 'x' }));
  await log.next((line) => line.includes('last good version'));
  assert.match((await state()).Problem, /highThreshold must be a number/);
  assert.deepEqual([(await state()).Firing, events().length], [true, 1]);
  const twice = await watching(t, { [FILE]: cfg(HIGH), 'mbean.agent.monitor~m.cfg': cfg(HIGH) });
  assert.match((await twice.state()).Problem, /monitor~m\.cfg is ignored/);
});

for (const [what, options, type] of [
  ['a secret', { secret: true }, 'type'],
  ['what only an admin may read', { roles: ['admin'] }, 'runtime'],
]) {
  test(`a monitor tells nothing of ${what as string}`, async (t) => {
    const { probe, next, state, save, heard, log } = await watching(t);
    void probe(['hunter2'], undefined, options);
    save(FILE, cfg({ kind: 'string', stringToCompare: 'hunter2' }));
    await next(`jmx.monitor.error.${type as string}`);
    assert.equal((await state()).Firing, false);
    assert.doesNotMatch(JSON.stringify([heard.all, log.all, await state()]), /hunter2/);
  });
}
