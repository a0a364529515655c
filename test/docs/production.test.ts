// Runs those recipes of docs/production.md that need no cluster, container engine or systemd.
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { connect } from 'node:tls';
import { promisify } from 'node:util';
import { WebSocket } from 'ws';
import { startAgent } from '../../src';
import { cleanEnv } from '../cli/run';
import { defer } from '../support/cleanup';
import { tempFolder } from '../support/folder';
import { Inbox, inboxLogger } from '../support/inbox';
import { root } from '../support/project';
import { findTool, TOOLS } from '../support/system-tools';

const { examplesIn } = require(join(root, 'scripts/check/doc-examples.mjs'));
const CONFIG_MBEAN = 'org.apache.karaf:type=config,name=*';

const recipes = (wanted) =>
  examplesIn('docs/production.md').flatMap(({ language, code }) => (language === wanted ? code : []));
const run = async (file, args, cwd?) =>
  (await promisify(execFile)(file, args, { cwd, env: cleanEnv })).stdout;
const curl = (...args) => run('curl', ['--silent', '--show-error', '--fail', '--noproxy', '*', ...args]);

async function agentOn(t, base, options = {}) {
  const agent = await startAgent({ base, port: 0, logger: inboxLogger(), ...options });
  defer(t, () => agent.close());
  return agent;
}

/** Resolves to the paths of a new certificate and its key. */
async function certificate(t, name) {
  const folder = tempFolder(t);
  const args = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert';
  await run(
    'openssl',
    [...args.split(' '), '-subj', '/CN=test', '-addext', `subjectAltName=${name}`],
    folder,
  );
  return { cert: join(folder, 'cert'), key: join(folder, 'key') };
}

/** Fills or updates a volume as the kubelet does: the files are links through `..data`, which is swapped. */
function project(volume, files) {
  mkdirSync(volume, { recursive: true });
  const version = mkdtempSync(join(volume, '..version'));
  for (const [name, content] of Object.entries<any>(files))
    writeFileSync(join(version, name), content, { mode: 0o444 });
  symlinkSync(basename(version), join(volume, '..data_tmp'));
  renameSync(join(volume, '..data_tmp'), join(volume, '..data'));
  for (const name of Object.keys(files).filter((each) => !existsSync(join(volume, each))))
    symlinkSync(join('..data', name), join(volume, name));
}

test('the ConfigMap and its Secrets give an agent that follows them and writes to neither', async (t) => {
  const base = tempFolder(t);
  const files = Object.fromEntries(
    [...recipes('yaml')[0].matchAll(/^ {2}(\S+): \|\n((?: {4}.*\n)+)/gm)].map(([, name, text]) => [
      name,
      text.replaceAll(/^ {4}/gm, '').replaceAll('/app/', `${base}/`),
    ]),
  );
  const { cert, key } = await certificate(t, 'IP:127.0.0.1');
  project(join(base, 'etc'), files);
  project(join(base, 'secrets'), { 'db-password': 'first' });
  project(join(base, 'tls'), { 'tls.crt': readFileSync(cert), 'tls.key': readFileSync(key) });
  process.env.SCRAPE_PASSWORD = 'for-prometheus';
  defer(t, () => delete process.env.SCRAPE_PASSWORD);

  const agent = await agentOn(t, base, { host: '127.0.0.1' });
  const origin = `https://${new URL(agent.url!).host}`;
  assert.deepEqual(await agent.mbeans.getAttribute(CONFIG_MBEAN, 'Problems'), []);
  assert.equal(await curl('--cacert', cert, `${origin}/health`), '{"status":"UP"}');
  assert.match(
    await curl('--cacert', cert, '-u', 'prometheus:for-prometheus', `${origin}/metrics`),
    /^nodejs_/m,
  );

  const changes = new Inbox();
  agent.config.onChange(changes.push);
  const becomes = (name, value) => changes.next(() => agent.config.get('notes')!.properties[name] === value);
  project(join(base, 'etc'), { ...files, 'notes.cfg': files['notes.cfg'].replace('info', 'warn') });
  await becomes('logLevel', 'warn');
  project(join(base, 'secrets'), { 'db-password': 'second' });
  await becomes('db.password', 'second');
  const change = { set: { logLevel: 'debug' } };
  await assert.rejects(agent.config.apply('notes', change), { code: 'CONFIG_READ_ONLY' });
  await agent.close();

  const inMemory = `${files['config.properties']}felix.fileinstall.enableConfigSave = false\n`;
  project(join(base, 'etc'), { ...files, 'config.properties': inMemory });
  const restarted = await agentOn(t, base, { host: '127.0.0.1' });
  await restarted.config.apply('notes', change);
  assert.equal(restarted.config.get('notes')!.properties.logLevel, 'debug');
  assert.equal(readFileSync(join(base, 'etc/notes.cfg'), 'utf8'), files['notes.cfg']);
});

test('nginx passes the console, a scrape and a WebSocket to an agent on loopback', async (t) => {
  const nginx = await findTool(TOOLS.nginx);
  if (nginx.skip) return t.skip(nginx.skip);
  const base = tempFolder(t, { 'etc/mbean.agent.cfg': recipes('properties')[0] });
  const agent = await agentOn(t, base);
  const { cert, key } = await certificate(t, 'DNS:ops.example.com');
  // nginx cannot pick a free port.
  const socket = join(base, 'nginx.sock');
  const site = recipes('nginx')[0]
    .replace('443', `unix:${socket}`)
    .replace('/etc/ssl/ops.crt', cert)
    .replace('/etc/ssl/ops.key', key)
    .replace('127.0.0.1:8778', new URL(agent.url!).host);
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path ${use};`,
  );
  writeFileSync(
    join(base, 'nginx.conf'),
    `daemon off; pid nginx.pid; error_log stderr notice; events {}
     http { access_log off; ${folders.join(' ')} ${site} }`,
  );
  const child = spawn(nginx.path, ['-p', base, '-e', 'stderr', '-c', 'nginx.conf'], { env: nginx.env });
  const closed = once(child, 'close');
  defer(t, () => (child.kill(), closed));
  const log = new Inbox<string>();
  createInterface(child.stderr).on('line', log.push);
  await log.next((line) => line.includes('start worker process'));

  const host = 'ops.example.com:8443';
  const get = (path, ...args) =>
    curl('--unix-socket', socket, '--cacert', cert, '--location', ...args, `https://${host}${path}`);
  const script = /src="([^"]+\.js[^"]*)"/.exec(await get('/notes/'))![1];
  assert.match(await get(`/notes/${script}`, '--head'), /content-type: \S*javascript/i);
  assert.match(await get('/notes/metrics', '--oauth2-bearer', agent.token), /^nodejs_/m);
  await assert.rejects(get('/notes/metrics'), /401/);

  const client = new WebSocket(`wss://${host}/notes/rpc`, {
    origin: `https://${host}`,
    headers: { authorization: `Bearer ${agent.token}` },
    createConnection: () => connect({ path: socket, servername: 'ops.example.com', ca: readFileSync(cert) }),
  });
  defer(t, () => client.terminate());
  await once(client, 'open');
  client.send(JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'whoami' }));
  assert.equal(JSON.parse(String((await once(client, 'message'))[0])).result.user, 'karaf');
});

test('a backup of a running agent restores its files, users and history in another folder', async (t) => {
  const [backup, restore] = recipes('sh');
  const base = tempFolder(t, { 'etc/notes.cfg': 'size = 1\n', 'etc/users.properties': 'ada = pw,viewer\n' });
  const agent = await agentOn(t, base);
  const { revision } = await agent.config.apply('notes', { set: { size: '2' } });
  await agent.config.apply('notes', { set: { size: '3' } });
  await run('bash', ['-c', backup], base);
  assert.equal(statSync(join(base, 'backup.tgz')).mode & 0o777, 0o600);

  const elsewhere = tempFolder(t, { 'backup.tgz': readFileSync(join(base, 'backup.tgz')) });
  await run('bash', ['-c', restore], elsewhere);
  const unpacked = readdirSync(join(elsewhere, 'data/mbean'), { recursive: true }) as string[];
  assert.deepEqual(
    unpacked.filter((path) => /^agents|\/\./.test(path)),
    [],
  );
  const restored = await agentOn(t, elsewhere);
  assert.equal(restored.config.get('notes')!.properties.size, '3');
  await curl('-u', 'ada:pw', `http://${new URL(restored.url!).host}/metrics`);
  await restored.mbeans.invoke(CONFIG_MBEAN, 'rollback', ['notes', revision]);
  assert.equal(readFileSync(join(elsewhere, 'etc/notes.cfg'), 'utf8'), 'size = 2\n');
});
