import assert from 'node:assert/strict';
import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { rootCertificates } from 'node:tls';
import { run } from '../cli/run';
import { staffedAgent } from '../security/cast';
import { testAgent } from '../support/agent';
import { tempFolder } from '../support/folder';
import { clientOf, CONFIG, failure, until } from '../config/service';

const JAAS = 'org.apache.karaf.jaas';
const MONITOR = 'mbean.agent.monitor-m';

async function agentWith(t, files = {}, options = {}) {
  const started = await testAgent(t, files, options);
  const client = clientOf(started.agent.mbeans);
  const listed = async () => (await client.problems()).map(brief);
  return { ...started, ...client, listed };
}

const brief = ({ file, line, severity, message }) => `${file}:${line} ${severity} ${message}`;
const invalid = (message) => failure('CONFIG_INVALID', message);

const BAD_VALUES: [pid: string, key: string, good: string, bad: string, message: RegExp][] = [
  ['mbean.agent', 'history.keep', '1', '1OO', /history\.keep must be a whole number/],
  ['mbean.agent', 'port', '1', '1x', /port must be a whole number/],
  ['mbean.agent', 'secretPattern', 'a', 'a(', /must be a regular expression/],
  ['jmx.acl.x', 'getA', 'admin', 'admin(x)', /malformed rule/],
  [JAAS, 'encryption.algorithm', 'MD5', 'MD55', /encryption\.algorithm must be/],
  [JAAS, 'encryption.enabled', 'true', 'truee', /must be true or false/],
  [MONITOR, 'highThreshold', '80', '80%', /highThreshold must be a number/],
];

for (const [pid, key, good, bad, message] of BAD_VALUES) {
  test(`no way of writing brings ${key} = ${bad} into ${pid}`, async (t) => {
    const { agent, call, read, revision } = await agentWith(
      t,
      { [`${pid}.cfg`]: `${key} = ${bad}\n` },
      {
        settings: { 'history.keep': 9, secretPattern: 'secret' },
      },
    );
    const broken = await revision(pid);
    await call('setProperty', pid, key, good);
    for (const write of [
      () => call('setProperty', pid, key, bad),
      () => call('appendProperty', pid, key, bad.slice(good.length)),
      () => call('append', pid, { [key]: bad }),
      () => call('update', pid, { [key]: bad }),
      () => call('apply', pid, { set: { [key]: bad } }),
      () => call('apply', pid, { set: { [key]: bad }, dryRun: true }),
      () => call('rollback', pid, broken),
      () => agent.config.apply(pid, { set: { [key]: bad } }),
    ]) {
      await assert.rejects(write(), invalid(message), String(write));
    }
    assert.equal(read(`${pid}.cfg`), `${key} = ${good}\n`);
  });
}

test('a new file, a deleted key and a rollback are checked too', async (t) => {
  const files = { 'mbean.agent.cfg': 'host = 0.0.0.0\ninsecure = true\n', 'jmx.acl.x.cfg': 'a = \\u1\n' };
  const { call, pids } = await agentWith(t, files, { settings: { host: '127.0.0.1' } });
  await assert.rejects(
    call('createFactoryConfiguration', 'mbean.agent.monitor', 'x', { kind: 'gague' }),
    invalid(/kind must be/),
  );
  await assert.rejects(call('setProperty', MONITOR, 'hihgThreshold', '1'), invalid(/did you mean/));
  await assert.rejects(call('setProperty', 'jmx.acl', 'set[/(/]', 'admin'), invalid(/malformed rule/));
  await assert.rejects(call('setProperty', 'mbean.agent', 'store', 'etcd:/x'), invalid(/the store must be/));
  assert.deepEqual(await pids(), ['mbean.agent']);

  await call('update', 'mbean.agent', { n: '5', 'limits.depth': '${n}0' });
  await assert.rejects(call('deleteProperty', 'mbean.agent', 'n'), invalid(/limits\.depth must be/));
  const [unreadable] = await call('getHistory', 'jmx.acl.x');
  await call('delete', 'jmx.acl.x');
  await assert.rejects(call('rollback', 'jmx.acl.x', unreadable.revision), invalid(/Cannot change/));
});

test('a file with several bad values is repaired one key at a time, and takes no further one', async (t) => {
  const { call, save, listed } = await agentWith(t, { 'jmx.acl.x.cfg': 'a = (\nb = )\n' });
  save('mbean.agent.cfg', 'limits.batch = x\nlimits.depth = y\n');
  await until(async () => (await listed()).length === 4);
  await assert.rejects(call('setProperty', 'mbean.agent', 'limits.batch', 'z'), invalid(/limits\.batch/));
  await assert.rejects(call('setProperty', 'jmx.acl.x', 'c', '('), invalid(/malformed/));
  await call('setProperty', 'mbean.agent', 'limits.batch', '5');
  await call('setProperty', 'mbean.agent', 'limits.depth', '50');
  await call('setProperty', 'jmx.acl.x', 'a', 'admin');
  await call('setProperty', 'jmx.acl.x', 'b', 'admin');
  assert.deepEqual(await listed(), []);
});

test('settings that would stop the next start are refused, but a pair is written one key at a time', async (t) => {
  const { call, listed, base } = await agentWith(t);
  const set = (key, value) => call('setProperty', 'mbean.agent', key, value);
  await assert.rejects(set('host', '192.0.2.1'), invalid(/beyond loopback needs tls\.cert/));
  await set('tls.cert', 'cert.pem');
  assert.deepEqual(await listed(), [
    'mbean.agent.cfg:1 warning tls.cert needs tls.key, or the next start fails',
    'mbean.agent.cfg:1 warning tls.cert names no file',
  ]);
  await set('tls.key', 'key.pem');
  await set('host', '192.0.2.1');
  for (const name of ['cert.pem', 'key.pem']) writeFileSync(join(base, name), '');
  assert.deepEqual(await listed(), [
    'mbean.agent.cfg:1 warning tls.cert names a file that holds no PEM certificate',
    'mbean.agent.cfg:2 warning tls.key names a file that holds no PEM private key',
  ]);
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const cert = rootCertificates.find((pem) => new X509Certificate(pem).publicKey.asymmetricKeyType === 'rsa');
  writeFileSync(join(base, 'cert.pem'), cert!);
  writeFileSync(join(base, 'key.pem'), privateKey.export({ type: 'pkcs8', format: 'pem' }));
  const mismatch = /:2:? warning:? tls\.key and tls\.cert cannot be used together/;
  assert.match((await listed()).join(), mismatch);
  assert.match((await run(['config:check', '--base', base])).out, mismatch);
  await assert.rejects(call('delete', 'mbean.agent', ['tls.cert', 'tls.key']), invalid(/beyond loopback/));

  const proxied = await agentWith(t, {}, { insecure: true });
  await proxied.call('setProperty', 'mbean.agent', 'host', '192.0.2.1');
  const open = await agentWith(t, {}, { insecure: true, auth: false });
  await assert.rejects(open.call('setProperty', 'mbean.agent', 'host', '192.0.2.1'), invalid(/--no-auth/));
});

test('a valid setting that cannot do what was meant is a warning, and the agent starts', async (t) => {
  const { call, listed } = await agentWith(t, { 'mbean.agent.cfg': 'limits.message = 8\n' });
  assert.match((await listed()).join(), /:1 warning limits\.message .* counts as 1KiB/);
  for (const [key, value, warning] of [
    ['limits.idleTimeout', '60', /has no unit, so it counts milliseconds/],
    ['limits.unsent', '16', /has no unit, so it counts bytes/],
    ['allowedHosts', 'https://x.example.org', /matches no request/],
    ['allowedHosts', 'a.example.org b.example.org', /matches no request/],
    ['allowedHosts', '*.example.org', /matches no request/],
    ['allowedHosts', 'a.example.org:8443 , [::2]', /^$/],
    ['limits.idleTimeout', '60s', /^$/],
  ] as const) {
    await call('update', 'mbean.agent', { [key]: value });
    assert.match((await listed()).join(), warning, value);
  }
});

test('a monitor is built, and changed to another kind, one key at a time', async (t) => {
  const { call, listed, mbeans } = await agentWith(t);
  const steps = [
    ['observedObject', 'nodejs:type=Memory', 2],
    ['kind', 'gauge', 2],
    ['observedAttribute', 'HeapMemoryUsage.used', 1],
    ['highThreshold', '1e12', 0],
    ['kind', 'counter', 2],
    ['initThreshold', '1e12', 1],
  ];
  for (const [key, value, warnings] of steps) {
    await call('setProperty', MONITOR, key, value);
    assert.deepEqual(
      (await listed()).map((line) => line.split(' ')[1]),
      Array(warnings).fill('warning'),
    );
  }
  await call('deleteProperty', MONITOR, 'highThreshold');
  await until(
    async () => (await mbeans.getAttribute('mbean.agent:type=Monitor,name=m', 'Kind')) === 'counter',
  );
});

const HAND_EDITS = {
  'jmx.acl.a.cfg': 'getA = admin\ngetB = ${bad}\nbad.password = (marker\nbad = ${bad.password}\n',
  'jmx.acl.b.cfg': '\na = \\u1\n',
  'mbean.agent.cfg': 'alowedHosts = a\ntoken = marker\ntoken = marker\n',
  [`${MONITOR}.cfg`]: 'kind = counter\nobservedObject = a:b=c\nobservedAttribute = A\noffset = -1\n',
  [`${JAAS}.cfg`]: 'a.password = marker\nencryption.encoding = ${a.password}\n',
  'users.properties': 'ada = marker,_g_:nope\nmarker\nbob = {SCRYPT}marker\n',
};

for (const setting of ['poll = 1000', 'filter = app\\\\.cfg', 'dir = ${karaf.base}']) {
  test(`with ${setting}, each bad hand edit is in Problems and config:check once, with its line`, async (t) => {
    const files = { ...HAND_EDITS, 'config.properties': `felix.fileinstall.${setting}\n` };
    const { problems, base, etc, log } = await agentWith(t, files, { token: 'long-enough-0123456789' });
    const found = await problems();
    assert.deepEqual(
      found.map(({ file, line, severity }) => `${file}:${line} ${severity}`),
      [
        'jmx.acl.a.cfg:2 error',
        'jmx.acl.a.cfg:3 error',
        'jmx.acl.a.cfg:4 error',
        'jmx.acl.b.cfg:2 error',
        'mbean.agent.cfg:1 warning',
        'mbean.agent.cfg:3 error',
        'mbean.agent.cfg:3 warning',
        `${MONITOR}.cfg:null warning`,
        `${MONITOR}.cfg:4 error`,
        `${JAAS}.cfg:2 error`,
        'users.properties:1 warning',
        'users.properties:2 warning',
        'users.properties:3 warning',
      ],
    );
    assert.doesNotMatch(JSON.stringify([found, log.all]), /marker/);
    const check = async (...options) => {
      const { status, out } = await run(['config:check', '--json', '--base', base, ...options]);
      assert.equal(status, 1);
      return JSON.parse(out)
        .map((each) => brief(each).replace(join(etc, '/'), ''))
        .sort();
    };
    assert.deepEqual(await check(), found.map(brief).sort());
    assert.deepEqual(await check('--running'), found.map(brief).sort());
  });
}

test('config:check only warns of what the flags and variables of the real agent may mend', async (t) => {
  const etc = tempFolder(t, { 'mbean.agent.cfg': 'host = 0.0.0.0\nport = $[env:NO_SUCH_PORT]\n' });
  const { status, out } = await run(['config:check', join(etc, 'mbean.agent.cfg')]);
  assert.equal(status, 0);
  assert.match(out, /:1: warning: a host beyond loopback[^]*:2: warning: port must be/);
});

test('a viewer learns the line of a problem in users.properties, and no name', async (t) => {
  const { as, save, read } = await staffedAgent(t);
  const [viewer, admin] = [await as('viewer'), await as('admin')];
  const seenBy = (user) => user.call('getAttribute', CONFIG, 'Problems');
  save('users.properties', `grace = x,_g_:night\n${read('users.properties')}`);
  await until(async () => (await seenBy(admin)).length > 0);
  assert.match(brief((await seenBy(admin))[0]), /^users\.properties:1 warning 'grace' .*'night'/);
  assert.deepEqual((await seenBy(viewer)).map(brief), [
    'users.properties:1 warning only an admin may see what is wrong here',
  ]);
});
