// Every route, method and built-in member, with the least role that may use it. One without a row fails.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { monitoringRoutes } from '../../src/adaptors/routes';
import { METHODS } from '../../src/protocol/methods';
import { consoleRoutes } from '../../src/server/http/console-route';
import { rpcRoute } from '../../src/server/http/rpc-route';
import { http, openSocket, rpcCall } from '../support/rpc';
import { SAMPLE } from '../support/sample';
import { credentialsOf, isAllowed, staffedAgent } from './cast';
import { withEtcd } from '../support/etcd';

/** In rising order. `deployer` is logged in, but has none of the three roles. */
const USERS = ['anonymous', 'deployer', 'viewer', 'manager', 'admin'];
const from = (least) => USERS.slice(USERS.indexOf(least));
const headersOf = (user) => (user === 'anonymous' ? {} : credentialsOf(user));

async function whoMay(attempt) {
  const allowed: string[] = [];
  for (const user of USERS) if (await attempt(user)) allowed.push(user);
  return allowed;
}

const ROUTES = [
  ['anonymous', '/health'],
  ['anonymous', '/'],
  ['anonymous', '/console.js'],
  ['anonymous', '/console.css'],
  ['anonymous', '/console.svg'],
  ['deployer', '/rpc', rpcCall('whoami')],
  ['viewer', '/metrics'],
  ['anonymous', '/jolokia/config'],
  ['deployer', '/jolokia/version'],
  ['viewer', '/jolokia/notification/register'],
  ['viewer', '/jolokia/read/hawtio:type=TreeWatcher/Counter'],
  ['viewer', '/jolokia/exec/jolokia:type=Config/resetHistoryEntries'],
  ['viewer', '/jolokia/list'],
  ['viewer', '/jolokia/search/*:*'],
  ['viewer', `/jolokia/read/${SAMPLE}/Hits`],
  ['viewer', '/jolokia/read/test:*/Hits'],
  ['admin', `/jolokia/write/${SAMPLE}/MaxSize/3`],
  ['manager', '/jolokia/exec/org.apache.karaf:type=config,name=root/create/a'],
  ['admin', '/jolokia', { type: 'exec', mbean: SAMPLE, operation: 'tick', arguments: [1] }],
] as [string, string, object?][];

const CALLS = {
  login: ['anonymous', null, 'viewer', 'pw-viewer'],
  whoami: ['deployer'],
  'rpc.discover': ['deployer'],
  removeNotificationListener: ['deployer', '1'],
  getDefaultDomain: ['viewer'],
  getDomains: ['viewer'],
  getMBeanCount: ['viewer'],
  queryNames: ['viewer'],
  queryMBeans: ['viewer'],
  isRegistered: ['viewer', SAMPLE],
  getMBeanInfo: ['viewer', SAMPLE],
  getAttribute: ['viewer', SAMPLE, 'Hits'],
  getAttributes: ['viewer', SAMPLE],
  read: ['viewer', '*:*'],
  addNotificationListener: ['viewer', SAMPLE],
  setAttribute: ['admin', SAMPLE, 'MaxSize', 2],
  setAttributes: ['admin', SAMPLE, { MaxSize: 2 }],
  invoke: ['admin', SAMPLE, 'tick', [1]],
};

/** By the MBean's type. `X` reads an attribute, `X=` writes it, and `x()` calls each overload. */
const MEMBERS = {
  config: {
    viewer:
      'Configs Problems Trials TrialsRunning TrialsCommitted TrialsReverted TrialsAborted exists() listProperties() getProperty() getProperties() getConfiguration() listConfigurations() getHistory() getSchema()',
    manager:
      'create() setProperty() appendProperty() deleteProperty() update() append() delete() createFactoryConfiguration() apply() rollback() startTrial() commitTrial() abortTrial()',
    admin: 'getComments() clearHistory()',
  },
  MBeanServerDelegate: { viewer: 'MBeanServerId ImplementationName ImplementationVersion' },
  Agent: { viewer: 'InstanceName Connections Calls Errors Denials' },
  Diagnostics: {
    admin:
      'Files cpuProfile() heapSnapshot() report() startCpuProfile() startAllocationProfile() startHeapSnapshot() finish() listFiles() openFile() readFile() deleteFile()',
  },
  EventLoop: {
    viewer:
      'DelayP50 DelayP90 DelayP99 DelayMax Utilization WatchdogThreshold StallCount StallTime listStalls()',
    admin: 'listStallStacks()',
  },
  GarbageCollector: { viewer: 'CollectionCount CollectionTime CollectionDuration' },
  Logging: { viewer: 'Level', admin: 'Level=' },
  Memory: { viewer: 'HeapMemoryUsage Rss External ArrayBuffers HeapSpaces' },
  OperatingSystem: {
    viewer:
      'Name Version Arch AvailableProcessors SystemLoadAverage TotalMemorySize FreeMemorySize ContainerMemoryLimit ContainerCpuLimit OpenFileDescriptors MaxFileDescriptors',
  },
  Runtime: {
    viewer: 'Pid NodeVersion Versions StartTime Uptime CpuTime UserCpuTime SystemCpuTime ActiveResources',
  },
  Monitor: {
    viewer: 'Kind ObservedObject ObservedAttribute Firing DerivedGauge GranularityPeriod Active Problem',
  },
  Fleet: {
    viewer: 'Store Id Stale StaleReason Node Revision FullReads Worker Workers MissingWorkers Members',
  },
};

const MONITOR =
  'kind = gauge\nobservedObject = nodejs:type=Memory\nobservedAttribute = Rss\nhighThreshold = 1e15\n';

test('each route lets in its least role and those above', async (t) => {
  const { origin } = await staffedAgent(t);
  for (const route of [rpcRoute, ...monitoringRoutes('root', () => {}), ...consoleRoutes()]) {
    assert.ok(
      ROUTES.some(([, path]) => route.serves(path)),
      `No row for ${route.serves.toString()}`,
    );
  }
  for (const [least, path, body] of ROUTES) {
    const allowed = await whoMay(async (user) => {
      const headers = { ...headersOf(user), 'content-type': 'application/json' };
      const reply = await http(origin + path, {
        method: body ? 'POST' : 'GET',
        headers,
        body: JSON.stringify(body),
      });
      // Jolokia puts its status into the body.
      const status = typeof reply.json?.status === 'number' ? reply.json.status : reply.status;
      assert.ok([200, 401, 403].includes(status), `${path}: ${reply.text}`);
      return status === 200;
    });
    assert.deepEqual([path, allowed], [path, from(least)]);
  }
});

test('each method lets in its least role and those above', async (t) => {
  const { agent } = await staffedAgent(t);
  assert.deepEqual(Object.keys(CALLS).sort(), Object.keys(METHODS).sort());
  for (const [method, [least, ...params]] of Object.entries<any[]>(CALLS)) {
    const allowed = await whoMay(async (user) =>
      isAllowed((await openSocket(t, agent.url, headersOf(user))).call(method, ...params)),
    );
    assert.deepEqual([method, allowed], [method, from(least)]);
  }
});

async function checkMembers(t, options) {
  const { agent } = await staffedAgent(t, { 'mbean.agent.monitor-rss.cfg': MONITOR }, options);
  const sockets = Object.fromEntries(
    await Promise.all(USERS.map(async (user) => [user, await openSocket(t, agent.url, headersOf(user))])),
  );
  for (const name of agent.mbeans.queryNames().filter((each) => each !== SAMPLE)) {
    const rows = Object.entries<string>(MEMBERS[/type=(\w+)/.exec(name)[1]] ?? {});
    const { attributes, operations } = agent.mbeans.getMBeanInfo(name);
    const uses = [
      ...attributes.map((each) => [each.name, 'getAttribute', name, each.name]),
      ...attributes
        .filter((each) => each.writable)
        .map((each) => [`${each.name}=`, 'setAttribute', name, each.name, 'info']),
      // One argument too many passes the gate and is then refused, so that no heap snapshot is taken.
      ...operations.map((each) => [
        `${each.name}()`,
        'invoke',
        name,
        each.name,
        [...each.signature, 0].map(() => 'a'),
        each.signature.map(({ type }) => type),
      ]),
    ] as [string, ...any[]][];
    for (const [member, ...call] of uses) {
      const least = rows.find(([, members]) => members.split(' ').includes(member))?.[0];
      assert.ok(least, `No row for ${member} of ${name}`);
      assert.deepEqual(
        [name, member, await whoMay((user) => isAllowed(sockets[user].call(...call)))],
        [name, member, from(least)],
      );
    }
  }
  return agent.mbeans.queryNames().join();
}

test('each built-in member lets in its least role and those above', async (t) => {
  assert.match(await checkMembers(t, {}), /type=Monitor/);
});

withEtcd((shared) =>
  test('so does each member of an agent in a fleet', async (t) => {
    assert.match(await checkMembers(t, { store: (await shared()).url('matrix') }), /type=Fleet/);
  }),
);
