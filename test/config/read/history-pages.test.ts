import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { CONFIG } from '../../support/agent';
import { startHost } from '../../support/host';
import { basic, post } from '../../support/rpc';
import { testService } from '../service';

const afters = (history) => history.map(({ diff }) => diff[0]?.after ?? null);

for (const [where, options] of Object.entries({ 'on disk': {}, 'in memory': { stateFolder: undefined } })) {
  test(`the pages of a history ${where} make up the whole, and end where history.keep does`, async (t) => {
    const { call } = await testService(t, { 'p.cfg': 'n=0\n' }, { historyKeep: 7, ...options });
    // Lines of history that are shorter and longer than what is read at once.
    for (let n = 1; n <= 12; n++) await call('setProperty', 'p', 'n', `${n}é`.repeat(n % 3 ? n : 100_000));
    const whole = await call('getHistory', 'p');
    assert.equal(whole.length, 7);
    for (const limit of [1, 3, 7, 100]) {
      const paged: any[] = [];
      for (let page; !page || page.length === limit; paged.push(...page))
        page = await call('getHistory', 'p', { limit, before: paged.at(-1)?.revision });
      assert.deepEqual(paged, whole);
    }
    assert.deepEqual(await call('getHistory', 'p', null), whole);
  });
}

test('a page that makes no sense is refused', async (t) => {
  const { call } = await testService(t, { 'p.cfg': 'n=0\n' });
  for (const page of [{ limit: 0 }, { limit: 1.5 }, { limit: '1' }, { before: 1 }, { limt: 1 }])
    await assert.rejects(call('getHistory', 'p', page), { code: -32602 });
  await assert.rejects(call('getHistory', 'p', { before: 'never' }), /has no revision 'never'/);
});

test('released calls and rules of getHistory cover its pages too', async (t) => {
  const rules =
    'getHistory[/a/] = manager\ngetHistory(java.lang.String)["b"] = manager\nlistProperties[/c/] = manager';
  const files = Object.fromEntries(['a', 'b', 'c', 'open'].map((pid) => [`etc/${pid}.cfg`, 'n=1']));
  const host = await startHost(t, undefined, { ...files, 'etc/jmx.acl.org.apache.karaf.config.cfg': rules });
  const [vic, mia] = [await host.open('vic'), await host.open('mia')];
  for (const pid of ['a', 'b', 'c']) {
    for (const args of [[pid], [pid, { limit: 1 }], { page: {}, pid }]) {
      await assert.rejects(
        vic.call('invoke', CONFIG, 'getHistory', args),
        (error: any) => error.data.type === 'SecurityException',
      );
      assert.deepEqual(afters(await mia.call('invoke', CONFIG, 'getHistory', args)), ['1']);
    }
  }
  assert.deepEqual(afters(await vic.call('invoke', CONFIG, 'getHistory', ['open'], ['java.lang.String'])), [
    '1',
  ]);
  for (const [operation, ...args] of [
    ['getHistory', 'open'],
    ['getHistory(java.lang.String)', 'open'],
    ['getHistory', 'open', { limit: 1 }],
    ['getHistory', 'open', '{"limit":1}'],
  ]) {
    const request = { type: 'exec', mbean: CONFIG, operation, arguments: args };
    const { json } = await post(`${host.origin}/jolokia`, request, basic('vic', 'vic'));
    assert.deepEqual(afters(json.value), ['1']);
  }
});

test('a history that is larger than the heap allows says how to page, and can be paged and rolled back', async (t) => {
  const host = await startHost(t, undefined, {
    'etc/p.cfg': 'password = secret\n',
    // So that size alone refuses it, however busy the machine is.
    'etc/mbean.agent.cfg': 'limits.callTimeout = 1h',
  });
  const [vic, mia] = [await host.open('vic'), await host.open('mia')];
  const { revision } = await mia.call('invoke', CONFIG, 'getConfiguration', ['p']);
  for (let n = 10; n < 109; n++)
    await mia.call('invoke', CONFIG, 'setProperty', ['p', 'v', `${n}`.padEnd(600 * 1024, '.')]);

  const refusals = await Promise.all(
    [vic, vic, vic, mia].map(({ call }) =>
      call('invoke', CONFIG, 'getHistory', ['p']).catch((error) => error),
    ),
  );
  for (const { code, message } of refusals) {
    assert.equal(code, -32009);
    assert.match(message, /getHistory\(pid, \{"limit": 13\}\).*"before"/);
  }
  const page = await vic.call('invoke', CONFIG, 'getHistory', ['p', { limit: 13 }]);
  assert.deepEqual([page.length, parseInt(afters(page)[12])], [13, 96]);

  const { stdout } = await promisify(execFile)(
    process.execPath,
    [
      require.resolve('../../../src/cli/main'),
      'config:history',
      'p',
      '-n',
      '30',
      '--before',
      page[0].revision,
      '--json',
      '--url',
      host.url,
      '--user',
      'vic',
    ],
    { maxBuffer: Infinity, env: { MBEAN_PASSWORD: 'vic' } },
  );
  assert.deepEqual(
    afters(JSON.parse(stdout)).map((value) => parseInt(value)),
    Array.from({ length: 30 }, (_, at) => 107 - at),
  );

  await mia.call('invoke', CONFIG, 'rollback', ['p', revision]);
  assert.equal(await vic.call('invoke', CONFIG, 'getProperty', ['p', 'v']), null);
});

test('a rollback that has no time left when its turn comes is refused, and changes nothing', async (t) => {
  let timeout = Infinity;
  const { call } = await testService(t, { 'p.cfg': 'n=0\n' }, { callTimeout: () => timeout });
  await call('setProperty', 'p', 'n', '1');
  const [, { revision }] = await call('getHistory', 'p');
  timeout = 0;
  await assert.rejects(call('rollback', 'p', revision), { code: -32009, message: /Too many histories/ });
  assert.equal(await call('getProperty', 'p', 'n'), '1');
  timeout = Infinity;
  await call('rollback', 'p', revision);
  assert.equal(await call('getProperty', 'p', 'n'), '0');
});
