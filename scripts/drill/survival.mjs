// Calls everything that a viewer or a manager can call, on every route, in a host with a 256 MiB heap, large files and
// callbacks that fail. Members and methods are found by introspection. It fails unless each call gets its result or a
// clear refusal in time. Usage: survival.mjs [scale] [pattern for the calls]. Scale 10 is ten times the usual sizes.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { WebSocket } from 'ws';

const scale = Number(process.argv[2] ?? 10);
const only = new RegExp(process.argv[3] ?? '');
const [KIB, MIB] = [2 ** 10, 2 ** 20];
const SIZES = { files: 1000, mbeans: 1000, keys: 5000, value: 60 * KIB, argument: 750 * KIB, crowd: 5 };
for (const name of Object.keys(SIZES)) SIZES[name] = Math.ceil(SIZES[name] * scale);
/** `limits.buffered`. */
const MOST_REPLY = 128 * MIB;
/** An internal error and a timeout are answers, but no clear ones. Jolokia has a status for each. */
const UNCLEAR = /"error":\{"code":(-32603|-32010),.{0,200}|"error":"[^"]*Internal error.{0,200}|"status":504/;
const CONFIG = 'org.apache.karaf:type=config,name=root';

const times = (length, make) => Array.from({ length }, (_, at) => make(at));
const linesOf = (count, line) => times(count, line).join('\n');

const base = mkdtempSync(join(tmpdir(), 'mbean-survival-'));
const save = (name, text) => writeFileSync(join(base, 'etc', name), text);
mkdirSync(join(base, 'etc'));
save('users.properties', 'viewer = viewer,viewer\nmanager = manager,manager\n');
for (let n = 0; n < SIZES.files; n++)
  save(
    `app.${n}.cfg`,
    linesOf(10, (key) => `key${key} = value ${n} ${key}`),
  );
save('wide.cfg', `password = secret\n${linesOf(SIZES.keys, (key) => `key${key} = value ${key}`)}`);
save(
  'repetitive.cfg',
  linesOf(SIZES.keys, () => 'key0 = again'),
);

let host, url, died;
const sockets = new Map();
process.on('exit', () => {
  host.kill('SIGKILL');
  rmSync(base, { recursive: true, force: true });
});

for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

async function startHost() {
  host = fork(new URL('survival-host.mjs', import.meta.url), [base, SIZES.mbeans], {
    execArgv: ['--max-old-space-size=256'],
    silent: true,
  });
  let log = '';
  host.stderr.on('data', (data) => (log = (log + data).slice(-10_000)));
  died = once(host, 'close').then(() => {
    throw new Error(`The host died: ${/FATAL.*/.exec(log)?.[0] ?? log.slice(-500)}`);
  });
  sockets.clear();
  [url] = await Promise.race([once(host, 'message'), died]);
}

async function hostFigures() {
  host.send('figures', () => {});
  return (await Promise.race([once(host, 'message'), died]))[0];
}

const headersOf = (user) => ({
  authorization: `Basic ${btoa(`${user}:${user}`)}`,
  'content-type': 'application/json',
});

/** Sends the message `count` times without waiting, and passes on each reply. */
async function overSocket(user, message, count, take) {
  if (sockets.get(user)?.readyState !== WebSocket.OPEN) {
    sockets.set(
      user,
      new WebSocket(url, { headers: headersOf(user), maxPayload: 0 }).on('error', () => {}),
    );
    await once(sockets.get(user), 'open');
  }
  const ws = sockets.get(user).removeAllListeners('message').removeAllListeners('close');
  await new Promise((resolve, reject) => {
    let left = count;
    ws.on('message', (data) => {
      if (data.subarray(0, 60).includes('handleNotification')) return;
      take(data);
      if (--left === 0) resolve();
    });
    // The agent may shed a client that asks for more than it holds for all, if it says so.
    ws.on('close', (code) =>
      code === 1013 && count > 1 ? resolve() : reject(new Error(`closed with ${code}`)),
    );
    for (let n = 0; n < count; n++) ws.send(message);
  });
}

async function overHttp(user, path, body, take) {
  const request = {
    method: body ? 'POST' : 'GET',
    headers: { ...headersOf(user), connection: 'close' },
    body,
  };
  const response = await fetch(new URL(path, url.replace('ws', 'http')), request);
  if (![200, 403, 413, 503].includes(response.status)) throw new Error(`HTTP ${response.status}`);
  take(Buffer.from(await response.arrayBuffer()));
}

const rpc = (method, ...params) => JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });

async function ask(method, ...params) {
  let reply;
  await overSocket('manager', rpc(method, ...params), 1, (data) => (reply = JSON.parse(data)));
  if (reply.error) throw new Error(reply.error.message);
  return reply.result;
}

const tally = { calls: 0, refusals: 0, largest: 0, slowest: [0], stall: [0], peakRss: 0 };
const faults = [];

/** `send` makes `count` calls. */
async function attempt(label, count, send) {
  let fault;
  const take = (data) => {
    tally.largest = Math.max(tally.largest, data.length);
    if (data.length > MOST_REPLY) fault = `a reply of ${data.length} bytes`;
    if (!data.includes('"error"')) return;
    const text = data.toString('latin1');
    tally.refusals += Math.min(count, text.split('"error":').length - 1);
    fault ??= UNCLEAR.exec(text)?.[0];
  };
  await send(take).catch((error) => (fault = error.cause?.message ?? error.message));
  tally.calls += count;
  try {
    const { stall, cpu, peakRss } = await hostFigures();
    if (count === 1 && cpu > tally.slowest[0]) tally.slowest = [cpu, label];
    if (stall > tally.stall[0]) tally.stall = [stall, label];
    tally.peakRss = Math.max(tally.peakRss, peakRss);
    if (process.env.VERBOSE) console.log(`${Math.round(cpu)} ms, stall ${Math.round(stall)}: ${label}`);
  } catch (error) {
    fault = error.message;
    await startHost();
  }
  if (fault) console.log(faults[faults.push(`FAILED ${label}: ${fault}`) - 1]);
}

/** One call on each route that has it, and then a crowd of them, if that fits in a message. */
async function onEveryRoute(user, label, message, jolokia, crowded) {
  const body = jolokia && JSON.stringify(jolokia);
  const run = (route, count, send) => attempt(`${label} as ${user}, ${route}`, count, send);
  if (message) await run('WebSocket', 1, (take) => overSocket(user, message, 1, take));
  if (message) await run('HTTP', 1, (take) => overHttp(user, '/rpc', message, take));
  if (body) await run('Jolokia', 1, (take) => overHttp(user, '/jolokia', body, take));
  if (!crowded) return;
  const { crowd } = SIZES;
  const many = (text) => `[${times(crowd, () => text).join()}]`;
  // More large messages than the agent buffers are enough.
  const piped = Math.min(crowd, Math.ceil((scale * MOST_REPLY) / 9 / message?.length));
  if (message) await run('pipelined', piped, (take) => overSocket(user, message, piped, take));
  if (message?.length < KIB) await run('batch', crowd, (take) => overSocket(user, many(message), 1, take));
  if (body?.length < KIB) await run('bulk', crowd, (take) => overHttp(user, '/jolokia', many(body), take));
}

/** Each fills most of a message at scale 10, or has nearly as many keys as a file may hold. */
const manyKeys = Object.fromEntries(times(SIZES.argument / 80, (n) => [`k${n}`, 1]));
const LARGE = {
  'java.lang.String': { text: 'x'.repeat(SIZES.argument) },
  'java.util.List': { list: Object.keys(manyKeys) },
  'java.util.Map': { map: manyKeys, change: { set: manyKeys } },
};
const ANY_LARGE = {
  ...Object.assign({}, ...Object.values(LARGE)),
  objects: times(SIZES.argument / 3, () => ({})),
};

/** Arguments that lead to real work, by the parameter's name, or else by its type. */
const USUAL = {
  pid: ['long', 'wide'],
  factoryPid: ['made'],
  property: ['key0'],
  filter: [null, '(key9=*9*)'],
  change: [{ set: { key0: 'changed' } }],
  plan: [{ for: 1, then: 'revert' }],
  page: [{ limit: 5 }],
  name: ['awkward:type=Awkward'],
  pattern: ['*:*'],
  attribute: ['Rows'],
  attributes: [null],
  'java.lang.String': ['text'],
  'java.util.List': [['key1']],
  'java.util.Map': [{ key0: 'changed' }],
};

/** Every usual list of arguments, and then each argument in turn in each large form. */
function argumentsFor(params) {
  const choices = params.map(
    ({ name, type, optional }) => USUAL[name] ?? USUAL[type] ?? [optional ? null : 1],
  );
  const usual = choices.reduce(
    (lists, values) => lists.flatMap((list) => values.map((value) => [...list, value])),
    [[]],
  );
  const large = params.flatMap(({ name, type }, at) =>
    Object.entries(LARGE[type] ?? ANY_LARGE).map(([form, value]) => [
      `${name}: large ${form}`,
      usual[0].with(at, value),
    ]),
  );
  return [...usual.map((list) => [JSON.stringify(list).slice(1, -1), list, true]), ...large];
}

function* callsOf(mbean, { attributes, operations }) {
  for (const { name: attribute, type, writable } of attributes) {
    const target = { mbean, attribute };
    yield ['viewer', attribute, rpc('getAttribute', mbean, attribute), { type: 'read', ...target }, true];
    for (const [form, [value]] of writable ? argumentsFor([{ name: 'value', type }]) : [])
      yield [
        'manager',
        `${attribute} = ${form}`,
        rpc('setAttribute', mbean, attribute, value),
        { type: 'write', ...target, value },
      ];
  }
  // Those that only read come first, while the files are still whole.
  for (const { name: operation, signature, impact } of operations.toSorted(
    (a, b) => (b.impact === 'INFO') - (a.impact === 'INFO'),
  )) {
    for (const [form, args, usual] of argumentsFor(signature)) {
      const exec = { type: 'exec', mbean, operation, arguments: args };
      const user = impact === 'INFO' ? 'viewer' : 'manager';
      yield [
        user,
        `${operation}(${form})`,
        rpc('invoke', mbean, operation, args),
        exec,
        usual || /^value: .*text|: large (map|change)/.test(form),
      ];
    }
  }
}

const JAVA_TYPES = { string: 'java.lang.String', array: 'java.util.List', object: 'java.util.Map' };

/** Trials cost most when there are as many as are kept, each with the largest diff or a large file. */
async function* trialCalls() {
  const invoke = (operation, ...args) => [
    rpc('invoke', CONFIG, operation, args),
    { type: 'exec', mbean: CONFIG, operation, arguments: args },
    true,
  ];
  const start = (pid, change, plan) => invoke('startTrial', pid, change, { for: '1h', ...plan });
  const set = { key0: 'x'.repeat(Math.min(SIZES.value, 60 * KIB)) };
  const large = 'x'.repeat(SIZES.argument);
  for (const field of ['for', 'then', 'steps', 'members', 'guards']) {
    const forms = field.endsWith('s') ? { text: [large], list: Object.keys(manyKeys) } : { text: large };
    for (const [form, value] of Object.entries(forms))
      yield [
        'manager',
        `startTrial(${field}: large ${form})`,
        ...start('tried', { set }, { [field]: value }),
      ];
  }
  if (!only.test('Trials')) return;
  for (let n = 0; n < 100; n++) {
    await ask('invoke', CONFIG, 'startTrial', ['tried', { set }, { for: '1h' }]);
    await ask('invoke', CONFIG, 'abortTrial', ['tried']);
  }
  // The last is one more than may run.
  for (let n = 0; n <= 25; n++) {
    // This may be refused, once the configurations have their share of the heap.
    const [filling] = invoke('setProperty', `tried${n}`, 'key1', large.slice(0, 700 * KIB));
    yield ['manager', `setProperty, for many Trials: ${n}`, filling];
    yield ['manager', `startTrial, for many Trials: ${n}`, ...start(`tried${n}`, { set }).with(2, false)];
  }
  const read = { type: 'read', mbean: CONFIG, attribute: 'Trials' };
  yield ['viewer', 'Trials, when full', rpc('getAttribute', CONFIG, 'Trials'), read, true];
  await attempt('/metrics with full Trials', SIZES.crowd, scrapeInCrowd);
  for (let n = 0; n < 25; n++) {
    const operation = n % 2 ? 'commitTrial' : 'abortTrial';
    yield ['manager', `${operation}, of many Trials: ${n}`, ...invoke(operation, `tried${n}`).with(2, n < 2)];
  }
}

const scrapeInCrowd = (take) =>
  Promise.all(times(SIZES.crowd, () => overHttp('viewer', '/metrics', undefined, take)));

async function* everyCall() {
  for (const { name, params } of (await ask('rpc.discover')).methods) {
    // Wrong passwords would lock the drill out.
    if (name === 'login') continue;
    const declared = params.map((param) => ({
      name: param.name,
      type: JAVA_TYPES[[param.schema.type].flat()[0]],
      optional: !param.required,
    }));
    for (const [form, args, usual] of argumentsFor(declared))
      yield ['viewer', `${name}(${form})`, rpc(name, ...args), undefined, usual];
  }
  for (const type of ['version', 'list', 'search', 'read'])
    yield [
      'viewer',
      `${type} of everything`,
      undefined,
      { type, mbean: '*:*', config: { ignoreErrors: true } },
      true,
    ];
  const oneOfEachType = new Map((await ask('queryNames')).map((name) => [name.split(',')[0], name]));
  for (const name of oneOfEachType.values())
    for (const [user, member, ...rest] of callsOf(name, await ask('getMBeanInfo', name)))
      yield [user, `${member} of ${name}`, ...rest];
  yield* trialCalls();
}

await startHost();
for (let n = 0; n < 100; n++)
  await ask('invoke', CONFIG, 'setProperty', ['long', 'key0', `${n}`.padEnd(SIZES.value, '.')]);
USUAL.revision = [(await ask('invoke', CONFIG, 'getHistory', ['long', { limit: 2 }]))[1].revision];
await hostFigures();

if (only.test('/metrics')) await attempt('/metrics', SIZES.crowd, scrapeInCrowd);
for await (const call of everyCall()) if (only.test(call[1])) await onEveryRoute(...call);

const inMiB = (bytes) => `${Math.round(bytes / MIB)} MiB`;
const timed = ([ms, label]) => `${Math.round(ms)} ms, in ${label}`;
console.log(`${tally.calls} calls, of which ${tally.refusals} were refused and ${faults.length} failed.
Largest reply: ${inMiB(tally.largest)}. Peak RSS: ${inMiB(tally.peakRss)}.
Most CPU for one call: ${timed(tally.slowest)}.
Most CPU in one turn of the host's event loop: ${timed(tally.stall)}.`);
process.exit(faults.length > 0 ? 1 : 0);
