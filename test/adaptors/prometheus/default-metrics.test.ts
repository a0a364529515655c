import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { collectDefaultMetrics, Registry } from 'prom-client';
import { eventually } from '../../support/group';
import { basic } from '../../support/rpc';
import { served } from './served';

const theirs = new Registry();
collectDefaultMetrics({ register: theirs });
setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

const typesIn = (text: string): string[] => text.match(/^# TYPE .*/gm);

/** Values by series, with the labels sorted. */
function seriesIn(text: string) {
  const samples = [...text.matchAll(/^(\w+)(?:\{(.*)\})? (\S+)$/gm)];
  return new Map(
    samples.map(([, name, labels = '', value]) => [
      `${name}{${labels.split(',').sort().join()}}`,
      Number(value),
    ]),
  );
}

test("every default metric of prom-client's is there, with its type, labels and unit", async (t) => {
  const { scrape } = await served(t);
  // The two are read at different moments, between which a collection or a request may come.
  await eventually(async () => {
    collect();
    collect({ type: 'minor' });
    const ourText = (await scrape()).text;
    const theirText = await theirs.metrics();
    const [ours, wanted] = [seriesIn(ourText), seriesIn(theirText)];
    assert.ok(typesIn(theirText).length >= 27);
    assert.deepEqual(
      typesIn(theirText).filter((line) => !typesIn(ourText).includes(line)),
      [],
    );
    assert.ok(wanted.has('nodejs_gc_duration_seconds_bucket{kind="major",le="0.001"}'));
    for (const [series, value] of wanted) {
      // The scrape's own socket and requests come and go.
      if (/^nodejs_active_\w+\{type/.test(series) && !series.includes('Server')) continue;
      assert.ok(ours.has(series), `${series} is missing`);
      const isExact = /version_info|start_time|max_fds|Server/.test(series);
      const slack = series.includes('start_time') ? 1 : isExact ? 0 : value / 2 + slackOf(series);
      assert.ok(
        Math.abs(ours.get(series) - value) <= slack,
        `${series} is ${ours.get(series)}, not ${value}`,
      );
    }
  });
});

/** Far less than a wrong unit would make of the figure. */
function slackOf(series: string) {
  if (/_bytes/.test(series)) return 2 ** 20;
  if (/gc_duration_seconds_(bucket|count)/.test(series)) return 50;
  return /_seconds/.test(series) ? 0.5 : 5;
}

test('the first scrape has sampled the event loop already', async (t) => {
  const { lines } = await served(t);
  const lags = await lines(/^nodejs_eventloop_lag_/);
  assert.equal(lags.length, 8);
  assert.ok(Number(lags.find((line) => line.includes('_max_')).split(' ')[1]) > 0);
});

test('a block of the event loop shows in the next scrape', async (t) => {
  const { lines } = await served(t);
  await eventually(async () => {
    await lines(/^$/);
    await new Promise((resolve) => setTimeout(resolve, 30));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
    const [line] = await lines(/^nodejs_eventloop_lag_max_seconds/);
    const seconds = Number(line.split(' ')[1]);
    assert.ok(seconds > 0.29 && seconds < 60, line);
  });
});

test('a default metric is hidden with the attribute that it comes from', async (t) => {
  const { lines } = await served(t, { 'jmx.acl.nodejs.Memory.cfg': '* = admin\n' });
  const memory = /^(process_resident_memory|nodejs_heap_size_used)_bytes/;
  assert.deepEqual([(await lines(memory)).length, (await lines(memory, basic('ada', 'pw'))).length], [0, 2]);
});

test("with metrics.defaults = false, prom-client's text can be appended to ours", async (t) => {
  const { scrape, lines } = await served(t, { 'mbean.agent.cfg': 'metrics.defaults = false\n' });
  assert.deepEqual(await lines(/^(process_|nodejs_(gc|heap|eventloop|active|version)_)/), []);
  const types = typesIn((await scrape()).text + (await theirs.metrics()));
  assert.equal(new Set(types).size, types.length);
});
