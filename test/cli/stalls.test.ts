import assert from 'node:assert/strict';
import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { tempFolder } from '../support/folder';
import { assertFails, run } from './run';

/** A record of version 1, from a process on another machine. */
function record(second, more = {}) {
  const id = `20260101T00000${second}000Z-7-abcd`;
  const content = {
    version: 1,
    id,
    time: `2026-01-01T00:00:0${second}.000Z`,
    duration: 1500,
    ongoing: false,
    kind: 'javascript',
    pid: 7,
    worker: null,
    stack: [{ function: 'render', file: '/app/page.js', line: 3, column: 9 }],
    machine: 'another',
    life: '',
    ...more,
  };
  return { [`data/mbean/stalls/${id}.json`]: JSON.stringify(content) };
}

test('stalls prints the records newest first, with no agent, and passes over what is no record', async (t) => {
  const silent = record(3, { ongoing: true, kind: 'syscall', stack: [], duration: 185_000 });
  const base = tempFolder(t, {
    ...record(1, { stack: [{ function: 'a\x1b[2J', file: '/app/a.js', line: 1, column: 2 }] }),
    ...record(2, { ongoing: true, worker: '1' }),
    ...silent,
    ...record(4, { version: 2 }),
    ...record(5, { stack: [null] }),
    'data/mbean/stalls/20260101T000006000Z-7-abcd.json': '{"version":1,',
    'data/mbean/stalls/20260101T000007000Z-7-abcd.json/inner': '',
  });
  utimesSync(join(base, Object.keys(silent)[0]), 1, 1);
  const fresh = new Date(Date.now() + 600_000);
  utimesSync(join(base, Object.keys(record(2))[0]), fresh, fresh);
  const stalls = (...args) => run(['stalls', '--base', base, ...args]);
  assert.deepEqual((await stalls()).out.split('\n'), [
    '2026-01-01T00:00:03.000Z  process 7  blocked for 3 min 5 s until it ended, in a blocking system call, which gives no stack',
    '2026-01-01T00:00:02.000Z  worker 1 (process 7)  blocked for 1.5 s and ongoing, in JavaScript',
    '   at render (/app/page.js:3:9)',
    '2026-01-01T00:00:01.000Z  process 7  blocked for 1.5 s, in JavaScript',
    '   at a\\u001b[2J (/app/a.js:1:2)',
    '',
  ]);
  assert.equal(JSON.parse((await stalls('--json', '-n', '2')).out).length, 2);
  assert.match((await stalls('--worker', '4')).err, /^No stall of worker 4 is recorded/);
  assertFails(await stalls('-n', '0'), 2, /--limit takes a whole number/);
});

test("stalls folds the outer frames that are not the application's", async (t) => {
  const library = (count) => Array(count).fill('/app/node_modules/lib/a.js');
  const files = [...library(7), 'node:events', '/app/page.js', 'node:events', '/app/main.js', ...library(2)];
  const stack = files.map((file) => ({ function: 'f', file, line: 1, column: 1 }));
  const env = { KARAF_BASE: tempFolder(t, record(1, { stack })) };
  assert.deepEqual((await run(['stalls'], env)).out.split('\n').slice(1, -1), [
    ...library(5).map((file) => `   at f (${file}:1:1)`),
    '   … 3 frames of Node and node_modules',
    '   at f (/app/page.js:1:1)',
    '   at f (node:events:1:1)',
    '   at f (/app/main.js:1:1)',
    '   … 2 frames of Node and node_modules',
  ]);
  assert.deepEqual(JSON.parse((await run(['stalls', '--json'], env)).out)[0].stack, stack);
});

test('stalls says when there is none', async (t) => {
  const env = { KARAF_BASE: tempFolder(t, { 'data/mbean/.gitignore': '*\n' }) };
  const { status, out, err } = await run(['stalls'], env);
  assert.deepEqual({ status, out }, { status: 0, out: '' });
  assert.match(
    err,
    /^No stall is recorded in .*data\. Stalls are recorded only while the setting watchdog is on\.\n$/,
  );
  assert.deepEqual(await run(['stalls', '--json'], env), { status: 0, out: '[]\n', err: '' });
});

test('stalls gives no all-clear for a folder that is missing, or that no agent has used', async (t) => {
  const base = tempFolder(t);
  const nope = join(base, 'nope');
  assertFails(await run(['stalls', '--data', nope]), 1, /there is no folder .*nope/);
  assertFails(await run(['stalls', '--base', nope]), 1, /there is no folder .*nope/);
  assertFails(await run(['stalls'], { KARAF_DATA: nope }), 1, /there is no folder .*nope/);
  for (const flags of [[], ['--json']])
    assert.match(
      (await run(['stalls', '--base', base, ...flags])).err,
      /^No agent has used the data folder .*\n$/,
    );
});
