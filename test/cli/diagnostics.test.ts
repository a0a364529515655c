import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test } from 'node:test';
import { plantedApplication, plantedFaults } from '../diagnostics/planted';
import { tempFolder } from '../support/folder';
import { groupFolder } from '../support/group';
import { assertFails, run, start, withAgent } from './run';

const DIAGNOSTICS = 'nodejs:type=Diagnostics';
const filesOf = (base) => readdirSync(join(base, 'data/mbean/diagnostics'));
const parsed = (path) => JSON.parse(readFileSync(path, 'utf8'));

test("profile names a remote agent's busy function first, and saves the profile privately", async (t) => {
  const { url, base, audit } = await plantedApplication(t);
  const file = join(tempFolder(t), 'slow.cpuprofile');
  const args = ['profile', '--url', url, '--user', 'ada', '--seconds', '2', '--output', file];
  const { status, out, err } = await run(args, { MBEAN_PASSWORD: 'ada' });
  assert.equal(status, 0, err);
  assert.match(
    out,
    /^The main thread was busy for .*\nSELF +TOTAL +FUNCTION +PLACE\n.* crunchNumbers +\S*app\.cjs:\d+\n/,
  );
  assert.match(err, /^Sampling the CPU for 2 s.*\nSaved .*slow\.cpuprofile\n$/);
  assert.ok(parsed(file).nodes.some(({ callFrame }) => callFrame.functionName === 'crunchNumbers'));
  if (process.platform !== 'win32') assert.equal(statSync(file).mode & 0o777, 0o600);
  assert.deepEqual(filesOf(base), []);
  assert.deepEqual(
    audit().flatMap(({ event, user, member }) => (event === 'change' ? `${user} ${member}` : [])),
    ['ada startCpuProfile', 'ada finish', 'ada openFile', 'ada deleteFile'],
  );
});

test('profile --allocations names the leak, and not what makes more garbage', async (t) => {
  const { mbean, base } = await plantedApplication(t);
  const folder = tempFolder(t);
  const { out } = await mbean('profile', '--allocations', '-s', '2', '-o', folder, '--keep', '--json');
  const { file, units, functions } = JSON.parse(out);
  assert.deepEqual([units, functions[0].function], ['bytes', 'rememberForEver']);
  assert.ok(!functions.some((each) => each.function === 'makeGarbage' && each.self > functions[0].self / 2));
  assert.ok(parsed(file).head.children.length > 0);
  assert.deepEqual([readdirSync(folder), filesOf(base)], [[basename(file)], [basename(file)]]);
});

test('profile reaches one worker of a group, by its socket and through the port', async (t) => {
  const group = groupFolder(t);
  const { url, token } = await group.spawn().next();
  const { pid } = await group.spawn(plantedFaults).next();
  for (const way of [[], ['--url', url, '--token', token]]) {
    const { out } = await group.mbean(
      'profile',
      ...way,
      '--worker',
      '1',
      '-s',
      '1',
      '-o',
      group.base,
      '--json',
    );
    const { file, functions } = JSON.parse(out);
    assert.match(file, new RegExp(`Z-${pid}-`));
    assert.ok(functions.some((each) => each.function === 'crunchNumbers'));
  }
});

test('a profile may outlast the limit of a call, and Ctrl-C ends it early with a result', async (t) => {
  const { env, base } = await withAgent(t);
  const file = join(base, 'p.cpuprofile');
  const { host, err, done } = start(['profile', '--seconds', '10m', '-o', file], env, { terminal: true });
  await err.next((line) => /Sampling \[[#.]{20}\] \d+%/.test(line));
  host.emit('SIGINT');
  assert.equal((await done).status, 0);
  assert.ok(parsed(file).nodes.length > 0);
});

test('a profile whose agent dies fails at once, and leaves no file', async (t) => {
  const { base, kill } = await plantedApplication(t);
  const folder = tempFolder(t);
  const { err, done } = start(['profile', '-s', '600', '-o', folder], { KARAF_BASE: base });
  await err.next((line) => line.startsWith('Sampling'));
  await kill();
  assert.equal((await done).status, 3);
  assert.deepEqual(readdirSync(folder), []);
});

test('bad options and a lack of rights are refused before any work', async (t) => {
  const { mbean, env, base } = await withAgent(t, { 'users.properties': 'max = pw,manager\n' });
  assertFails(await mbean('profile', '--seconds', '601'), 2, /from 0.1 to 600/);
  assertFails(await mbean('profile', '--seconds', 'soon'), 2, /--seconds takes a time/);
  for (const command of ['profile', 'heap-snapshot']) {
    assertFails(await mbean(command, '-o', join(base, 'no/such')), 1, /its folder does not exist/);
    const asManager = await run([command, '--user', 'max', '-o', base], { ...env, MBEAN_PASSWORD: 'pw' });
    assertFails(asManager, 1, /may not call start/);
  }
  assert.deepEqual(readdirSync(base).sort(), ['data', 'etc']);
  assert.ok(!existsSync(join(base, 'data/mbean/diagnostics')));
});

test("heap-snapshot names a worker's leaked class, and is refused near the memory limit unless forced", async (t) => {
  const group = groupFolder(t);
  const { url, token } = await group.spawn().next();
  await group
    .spawn((_, begin) => {
      class LeakedSession {
        readonly id = 1;
      }
      (globalThis as any).leaked = Array.from({ length: 60_000 }, () => new LeakedSession());
      process.constrainedMemory = () => process.memoryUsage.rss() + 2 ** 25;
      return begin();
    })
    .next();
  const file = join(tempFolder(t), 'a.heapsnapshot');
  const args = ['heap-snapshot', '--url', url, '--token', token, '--worker', '1', '--output', file];

  const refused = await group.mbean(...args);
  assert.match(
    refused.err,
    /^error: A snapshot of this heap of \d+ MiB .* memory limit leaves \d+ MiB.*\n.*--force/,
  );
  assert.deepEqual([refused.status, existsSync(file)], [1, false]);

  const { status, out, err } = await group.mbean(...args, '--force');
  assert.equal(status, 0, err);
  assert.match(out, /% +60,000 +LeakedSession\n/);
  const { snapshot, nodes } = parsed(file);
  assert.equal(nodes.length, snapshot.node_count * snapshot.meta.node_fields.length);
  assert.deepEqual(filesOf(group.base), []);

  const released = await group.mbean(
    'invoke',
    '--worker',
    '1',
    '--timeout',
    '300',
    DIAGNOSTICS,
    'heapSnapshot',
  );
  assert.match(released.out, /\.heapsnapshot\n$/);
});

test('download lists the files, and saves one by its name or its path', async (t) => {
  const { agent, mbean, output } = await withAgent(t);
  const path = (await agent.mbeans.invoke(DIAGNOSTICS, 'report', [])) as string;
  const content = readFileSync(path);
  const folder = tempFolder(t, { old: 'old' });
  assert.match(await output('download'), new RegExp(`^${basename(path)} +[\\d.]+ KiB\n$`));
  assertFails(await mbean('download', '../audit.log', '-o', join(folder, 'old')), 1, /no diagnostic file/);
  assert.equal(readFileSync(join(folder, 'old'), 'utf8'), 'old');

  symlinkSync(join(folder, 'old'), join(folder, 'link'));
  await output('download', basename(path), '-o', join(folder, 'link'), '--json');
  await output('download', path, '-o', folder, '--delete', '--json');
  for (const name of ['old', basename(path)]) assert.deepEqual(readFileSync(join(folder, name)), content);
  assert.equal(await output('download', '--json'), '[]\n');
});
