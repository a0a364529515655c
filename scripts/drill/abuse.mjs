// Abuses a real agent in several ways at once, while a well-behaved client keeps calling.
// It fails if that client goes unanswered or the agent outgrows its limits. Usage: abuse.mjs [seconds]
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { connect } from 'mbean-agent/client';
import { WebSocket } from 'ws';
import { root } from '../project.mjs';

const require = createRequire(import.meta.url);
const seconds = Number(process.argv[2] ?? 30);
const MIB = 2 ** 20;
/** Twice `limits.buffered`, for the holders that are being closed, and room for garbage not yet collected. */
const MOST_RSS = 512 * MIB;
const CONFIG = 'org.apache.karaf:type=config,name=root';

const base = mkdtempSync(join(tmpdir(), 'mbean-abuse-'));
const hash = await require('../../dist/src/security/users/passwords.js').hashPassword('right');
mkdirSync(join(base, 'etc'));
writeFileSync(join(base, 'etc/users.properties'), `ada = ${hash},viewer\neve = eve,viewer\n`);
writeFileSync(join(base, 'etc/mbean.agent.cfg'), 'limits.buffered = 64MiB\n');
writeFileSync(join(base, 'etc/big.cfg'), `text = ${'x'.repeat(100_000)}\n`);
const command = join(root, require('../../package.json').bin.mbean);
const agent = spawn(
  process.execPath,
  ['--max-old-space-size=256', command, 'serve', '--base', base, '--port', '0'],
  { stdio: ['ignore', 'pipe', 'inherit'] },
);
process.on('exit', () => {
  agent.kill('SIGKILL');
  rmSync(base, { recursive: true, force: true });
});
const url = /ws:\S+/.exec(await once(agent.stdout, 'data'))[0];
const client = await connect(url, { user: 'ada', password: 'right', reconnect: false, timeout: 10_000 });

const end = Date.now() + seconds * 1000;
const basic = (user, password) => ({ authorization: `Basic ${btoa(`${user}:${password}`)}` });
const call = (method, ...params) => JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });

/** Sends as fast as the agent takes it, and comes back whenever it is thrown out. */
async function flood(message, { reads = false, fin = true } = {}) {
  while (Date.now() < end) {
    const ws = new WebSocket(url, { headers: basic('eve', 'eve') }).on('error', () => {});
    await once(ws, 'open');
    if (!reads) ws.pause();
    for (
      const until = Math.min(end, Date.now() + 3000);
      Date.now() < until && ws.readyState === ws.OPEN;
      await delay(2)
    ) {
      for (let n = 0; n < 200 && ws.bufferedAmount < MIB; n++) ws.send(message, { fin });
    }
    ws.terminate();
  }
}

async function guess() {
  while (Date.now() < end) {
    const outgoing = request(url.replace('ws', 'http'), {
      method: 'POST',
      headers: basic('ada', Math.random()),
      signal: AbortSignal.timeout(1000),
    });
    const [response] = await once(outgoing.end(), 'response').catch(() => []);
    assert.notEqual(response?.resume().statusCode, 200);
    await delay(2);
  }
}

const times = (count, work) => Array.from({ length: count }, work);
const abusers = [
  flood(call('getMBeanCount'), { reads: true }),
  ...times(10, () => flood(call('invoke', CONFIG, 'getProperty', ['big', 'text']))),
  ...times(10, () => flood('x'.repeat(100_000), { fin: false })),
  ...times(20, guess),
];

const waits = [];
let peak = 0;
while (Date.now() < end) {
  const began = performance.now();
  peak = Math.max(peak, await client.getAttribute('nodejs:type=Memory', 'Rss'));
  waits.push(performance.now() - began);
  await delay(20);
}
await Promise.all(abusers);
await client.close();

waits.sort((a, b) => a - b);
const at = (share) => waits[Math.floor((waits.length - 1) * share)].toFixed(1);
console.log(
  `${waits.length} calls answered: median ${at(0.5)} ms, slowest ${at(1)} ms. Peak RSS ${Math.round(peak / MIB)} MiB.`,
);
assert.ok(peak < MOST_RSS, `The agent grew past ${MOST_RSS / MIB} MiB`);
process.exit(0);
