import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { commandTable } from '../../src/cli/command-table';
import { inputOf } from '../../src/cli/core/invocation';
import { Lexer } from '../../src/cli/shell/words';
import { testAgent } from '../support/agent';
import { tempFolder } from '../support/folder';
import { root } from '../support/project';
import { relayTo } from '../support/relay';
import { assertFails, run, withAgent } from './run';

const commands = commandTable.groups.flatMap(({ only, commands }) =>
  Object.keys(commands).map((name) => ({ name, only })),
);

test('every command has help, examples that parse, and a place in the manual', async () => {
  const manual = readFileSync(join(root, 'docs/commands.md'), 'utf8');
  for (const { name, only = 'direct' } of commands) {
    const words = name.split(' ');
    const { status, out } = await run([...words, '--help']);
    assert.equal(status, 0, name);
    assert.match(out, /^Usage: [^]*\nExamples:\n/);
    assert.equal((await run(['help', ...words])).out, out);
    assert.ok(new RegExp(`\`(mbean )?${name}[ \`]`).test(manual), `${name} is in the manual`);
    for (const example of commandTable.find(words, only).command.examples) {
      for (const [line] of new Lexer().feed(example).finish()) {
        const found = commandTable.find(line, only);
        inputOf(found.name, found.command, found.rest, only);
      }
    }
  }
});

test('wrong usage has status 2, and offers the nearest word', async () => {
  assertFails(await run(['sevre']), 2, /did you mean 'serve'/);
  assertFails(await run(['constructor']), 2, /Unknown command/);
  assertFails(await run(['list', '--jsno']), 2, /did you mean '--json'/);
  assertFails(await run(['list', '--url']), 2, /Missing the value of --url/);
  assertFails(await run(['list', '--json=1']), 2, /takes no value/);
  assertFails(await run(['list', '--url', 'nonsense']), 2, /no agent URL/);
  assertFails(await run(['get']), 2, /Missing NAME/);
  assert.equal((await run([])).status, 2);
  assert.match((await run(['--help'])).out, /config:property-set/);
  assert.match((await run(['--version'])).out, /^\d+\.\d+\.\d+\n$/);
});

test('an agent that is down gets one line and status 3', async (t) => {
  const { agent, mbean } = await withAgent(t);
  const relay = await relayTo(t, agent.url);
  relay.blocked = true;
  assertFails(await mbean('list', '--url', relay.url), 3, /Cannot connect to ws:/);
  await agent.close();
  assertFails(await mbean('list'), 3, /No agent is running/);
  assertFails(await mbean('shell', '-c', 'list'), 3, /No agent is running/);
});

test('a URL and a token come from flags, before or after the command, or from variables', async (t) => {
  const { agent } = await testAgent(t);
  const { url, token } = agent;
  const env = { KARAF_BASE: tempFolder(t) };
  assert.equal(
    (await run(['list', '--url', url, `--token=${token}`], { ...env, MBEAN_TOKEN: 'wrong' })).status,
    0,
  );
  assert.equal((await run(['--url', url, '--token', token, 'list'], env)).status, 0);
  assert.equal((await run(['list'], { ...env, MBEAN_URL: url, MBEAN_TOKEN: token })).status, 0);
  assertFails(await run(['list', '--url', url, '--token', 'wrong'], env), 1, /./);
  assertFails(await run(['list', '--url', url, '--user', 'ada'], env), 2, /MBEAN_PASSWORD/);
});

test("a token that was found goes to its own agent's URL and to no other", async (t) => {
  const { agent, mbean, origin } = await withAgent(t);
  for (const url of [agent.url, origin, agent.url.replace('127.0.0.1', 'localhost')]) {
    assert.equal((await mbean('list', '--url', url)).status, 0, url);
  }
  // The relay leads to the same agent, so the call would succeed if the token went along.
  const relay = await relayTo(t, agent.url);
  assertFails(await mbean('list', '--url', relay.url), 1, /--token or --user/);
});

test('init copies the starter folder, and overwrites nothing', async (t) => {
  const base = tempFolder(t, { 'etc/config.properties': '# mine\n' });
  const { status, out } = await run(['init', '--base', base]);
  assert.equal(status, 0);
  assert.match(out, /^kept +\S+config\.properties$/m);
  assert.match(out, /^created \S+org\.apache\.karaf\.log\.cfg$/m);
  const configurationsIn = (folder) =>
    readdirSync(join(folder, 'etc')).filter((name) => name.endsWith('.cfg'));
  assert.deepEqual(configurationsIn(base), configurationsIn(root));
  assert.equal(readFileSync(join(base, 'etc/config.properties'), 'utf8'), '# mine\n');
  const { agent } = await testAgent(t, {}, { base });
  assert.equal(agent.config.get('org.apache.karaf.log').properties.size, '500');
});
