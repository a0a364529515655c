import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { defineMBean } from '../../../src/index';
import { testAgent } from '../../support/agent';
import { basic, http } from '../../support/rpc';

export const VIEWER = basic('vera', 'pw');
/** What Prometheus 2 sends. */
export const OPEN_METRICS = {
  accept:
    'application/openmetrics-text;version=1.0.0,application/openmetrics-text;version=0.0.1;q=0.75,text/plain;version=0.0.4;q=0.5,*/*;q=0.1',
};

/** An agent, with ways to fill it and to scrape it as a viewer. */
export async function served(t, files = {}, options = {}) {
  const users = { 'users.properties': 'vera = pw,viewer\nguest = pw,guest\nada = pw,admin\n' };
  const started = await testAgent(t, { ...users, ...files }, options);
  const scrape = (headers = {}) =>
    http(`${started.origin}/metrics`, {
      // On a busy machine, the attributes that ask the disk can take seconds.
      headers: { ...VIEWER, 'x-prometheus-scrape-timeout-seconds': '60', ...headers },
    });
  /** Registers an MBean whose attributes are `[value, options]` by key. */
  const add = (name, members) => {
    const part = (at) =>
      Object.fromEntries(Object.entries(members).map(([key, pair]) => [key, pair[at] ?? {}]));
    started.agent.register(defineMBean(part(0), { attributes: part(1) }), name);
  };
  const lines = async (pattern, headers?) =>
    (await scrape(headers)).text.split('\n').filter((line) => pattern.test(line));
  return { ...started, scrape, add, lines };
}

/** promtool may object only to three names of prom-client's. */
export function assertLinted(promtool, input) {
  const { stdout, stderr } = spawnSync(promtool.path, ['check', 'metrics'], {
    input,
    env: promtool.env,
    encoding: 'utf8',
  });
  assert.deepEqual(
    (stdout + stderr).trim().split('\n'),
    ['handles', 'requests', 'resources'].map(
      (what) => `nodejs_active_${what}_total non-counter metrics should not have "_total" suffix`,
    ),
  );
}
