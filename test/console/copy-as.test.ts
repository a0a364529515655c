import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { defineMBean } from '../../src/index';
import { command } from '../support/project';
import { findTool, TOOLS } from '../support/system-tools';
import { browserTest } from './browser';

const NAME = `test:type=Recorder,name="it's $HOME, \\"quoted\\""`;
const AWKWARD = ` --json 'single' "double" $HOME \`id\` \\ * !é😀\nsecond line `;

function recorder(calls) {
  const record = (...args) => void calls.push(args);
  const typed = (types) => Object.entries(types).map(([name, type]) => ({ name, type }));
  return defineMBean(
    {
      record,
      byText: record,
      byNumber: record,
      rotate: record,
      store: record,
      get note() {
        return 'the note';
      },
      set note(value) {
        record(value);
      },
    },
    {
      attributes: { note: { type: String } },
      operations: {
        record: {
          params: typed({
            text: String,
            flag: String,
            blank: String,
            count: Number,
            big: BigInt,
            tags: [String],
            map: Object,
            any: undefined,
          }),
        },
        byText: { name: 'find', params: typed({ word: String }) },
        byNumber: { name: 'find', params: typed({ id: Number }) },
        store: { params: typed({ name: String, value: undefined }) },
        rotate: {
          params: [
            { name: 'newKey', type: String, secret: true },
            { name: 'why', type: String },
          ],
        },
      },
    },
  );
}

/** Opens a recording MBean. `runAll` runs the three snippets of the open dialog as a user would. */
async function setUp(t, tab, { user = '', secrets = {} } = {}) {
  const curl = await findTool(TOOLS.curl);
  if (curl.skip) return t.skip(curl.skip);
  const calls = [];
  const hash = `#/mbeans/${encodeURIComponent(NAME)}`;
  const { agent, origin } = await tab.start({
    user,
    hash: `${hash}?tab=operations`,
    prepare: (made) => made.register(recorder(calls), NAME),
  });
  const login = user ? { MBEAN_PASSWORD: `${user}-pw` } : { MBEAN_TOKEN: agent.token };
  const shell = async (line, env = secrets) => {
    const script = `mbean() { "$NODE" "$MBEAN" "$@"; }\n${line}`;
    const all = { ...curl.env, no_proxy: '*', NODE: process.execPath, MBEAN: command, ...login, ...env };
    return (await promisify(execFile)('sh', ['-c', script], { env: all })).stdout;
  };
  const snippets = async () => {
    const texts = [];
    for (const title of ['mbean command', 'curl', 'JSON-RPC'])
      texts.push(await tab.group(title).locator('pre').textContent());
    for (const credential of Object.values(login)) assert.ok(!texts.join().includes(credential));
    await tab.confirm('Close');
    return texts;
  };
  const runAll = async () => {
    const [line, curlLine, body] = await snippets();
    const headers = { authorization: `Bearer ${agent.token}`, 'content-type': 'application/json' };
    return [
      await shell(line),
      await shell(curlLine),
      await (await fetch(`${origin}/rpc`, { method: 'POST', headers, body })).text(),
    ];
  };
  return { calls, hash, shell, snippets, runAll };
}

browserTest(
  'the copied command, curl line and JSON-RPC make the same call, whatever the values',
  async (t, tab) => {
    const { calls, hash, runAll } = (await setUp(t, tab)) ?? {};
    if (!calls) return;
    const thrice = (args) => assert.deepEqual(calls.splice(0), [args, args, args]);

    await tab.press(/^record/);
    const texts = {
      text: AWKWARD,
      flag: '--url',
      count: '-1.5e-7',
      big: '9007199254740993',
      tags: '["a,b", "it\'s"]',
      map: '{"k": [null]}',
      any: '"12"',
    };
    for (const [name, text] of Object.entries(texts)) await tab.field(name).fill(text);
    await tab.press('Copy as…');
    await tab.audit();
    await runAll();
    thrice([AWKWARD, '--url', '', -1.5e-7, 9007199254740993n, ['a,b', "it's"], { k: [null] }, '12']);

    await tab.press(/^find\s*\(word/);
    await tab.field('word').fill('12');
    await tab.press('Copy as…', tab.group('find(word)'));
    await runAll();
    thrice(['12']);

    await tab.go(hash);
    await tab.press('Edit Note');
    await tab.field('New value of Note').fill(AWKWARD);
    await tab.press('Copy as…');
    await runAll();
    thrice([AWKWARD]);

    await tab.press('Copy as: get Note');
    await tab.page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await tab.press('Copy', tab.group('JSON-RPC'));
    await tab.sees('Copied');
    assert.deepEqual(JSON.parse(await tab.page.evaluate(() => navigator.clipboard.readText())).params, [
      NAME,
      'Note',
    ]);
    for (const output of await runAll()) assert.match(output, /the note/);
  },
);

browserTest(
  'a password and a secret argument come from the environment, and are not copied',
  async (t, tab) => {
    const secrets = { SECRET_NEWKEY: '-s3"cret', SECRET_NEWKEY_JSON: '"-s3\\"cret"' };
    const { calls, shell, snippets } = (await setUp(t, tab, { user: 'ada', secrets })) ?? {};
    if (!calls) return;
    await tab.press(/^rotate/);
    await tab.field('newKey').fill('typed-secret');
    await tab.field('why').fill('leak');
    await tab.press('Copy as…');
    const [line, curlLine, body] = await snippets();
    assert.doesNotMatch(line + curlLine + body, /typed-secret/);
    assert.throws(() => JSON.parse(body));
    for (const each of [line, curlLine]) {
      await assert.rejects(shell(each, {}), /SECRET_NEWKEY/);
      await shell(each);
    }
    assert.deepEqual(calls, [
      ['-s3"cret', 'leak'],
      ['-s3"cret', 'leak'],
    ]);
  },
);

browserTest('control characters are copied as escapes, which give the same value', async (t, tab) => {
  const { calls, shell, snippets } = (await setUp(t, tab)) ?? {};
  if (!calls) return;
  const value = "\r\na\tb\x1b[2J'\x7f\u009b\u202e%s\r";
  await tab.press(/^store/);
  await tab.field('name').fill('banner');
  await tab.field('value').fill(JSON.stringify(value));
  await tab.press('Copy as…');
  const [line, curlLine, body] = await snippets();
  assert.doesNotMatch(line + curlLine + body, /[^\n -~]/);
  for (const each of [line, curlLine]) await shell(each);
  assert.deepEqual([...calls, JSON.parse(body).params[2]], Array(3).fill(['banner', value]));
});

browserTest('a secret that is not marked, but recognised, is not copied either', async (t, tab) => {
  const { snippets } = (await setUp(t, tab)) ?? {};
  if (!snippets) return;
  await tab.press(/^store/);
  for (const [name, value] of [
    ['dbPwd', 'typed-secret'],
    ['url', 'jdbc:h2:mem:x;PASSWORD=typed-secret'],
    ['pool', '{"login": {"password": "typed-secret"}}'],
  ]) {
    await tab.field('name').fill(name);
    await tab.field('value').fill(value);
    await tab.press('Copy as…');
    const texts = await snippets();
    assert.doesNotMatch(texts.join(), /typed-secret/);
    assert.match(texts[0], new RegExp(`${name} "\\$\\{SECRET_VALUE:\\?\\}"$`));
  }
});

browserTest('a value that a bound class or the secretPattern makes secret is not copied', async (t, tab) => {
  class Shop {
    word = '';
  }
  const { agent } = await tab.start({
    hash: `#/mbeans/${encodeURIComponent('org.apache.karaf:type=config,name=root')}?tab=operations`,
  });
  agent.config.bind('shop', Shop, { fields: { word: { secret: true } } });
  await agent.config.apply('mbean.agent', { set: { secretPattern: 'hush' } });
  await tab.press(/^setProperty/);
  await tab.field('pid').fill('shop');
  await tab.field('value').fill('swordfish');
  const copied = [];
  for (const key of ['word', 'very.HUSH', 'colour']) {
    await tab.field('property').fill(key);
    await tab.press('Copy as…');
    copied.push((await tab.group('JSON-RPC').locator('pre').textContent()).includes('swordfish'));
    await tab.confirm('Close');
  }
  assert.deepEqual(copied, [false, false, true]);
});
