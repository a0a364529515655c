// Times a one-shot `mbean get` against a ten-line script that makes the same call with ws.
// Usage, after a build: node scripts/bench/cli-get.mjs [rounds]
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { root } from '../project.mjs';

const TARGET = 1.5;
const WARM_UP = 3;
const NAME = 'org.apache.karaf:type=config,name=*';
const rounds = Number(process.argv[2] ?? 40);
const command = join(root, 'dist/src/cli/main.js');

const PEER = `const WebSocket = require(${JSON.stringify(createRequire(import.meta.url).resolve('ws'))});
const [url, token, name] = process.argv.slice(2);
const socket = new WebSocket(url, { headers: { authorization: 'Bearer ' + token } });
socket.on('open', () => {
  socket.send(JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'getAttribute', params: [name, 'Configs'] }));
});
socket.on('message', (data) => {
  console.log(JSON.parse(data).result.join('\\n'));
  socket.close();
});
`;

const base = mkdtempSync(join(tmpdir(), 'mbean-bench-'));
const inherited = Object.entries(process.env).filter(([name]) => !/^(KARAF|MBEAN|NODE)_/.test(name));
const env = { ...Object.fromEntries(inherited), KARAF_BASE: base };
const node = (...args) => spawnSync(process.execPath, args, { env, encoding: 'utf8' });

mkdirSync(join(base, 'etc'));
writeFileSync(join(base, 'etc/app.cfg'), 'size = 500\n');
writeFileSync(join(base, 'peer.cjs'), PEER);
const agent = spawn(process.execPath, [command, 'serve', '--port', '0'], {
  env,
  stdio: ['ignore', 'pipe', 'ignore'],
});
const ended = once(agent, 'exit');
try {
  const { value: line } = await createInterface({ input: agent.stdout })[Symbol.asyncIterator]().next();
  if (!line) throw new Error('The agent did not start');
  const contenders = [
    {
      label: 'ws script',
      args: [join(base, 'peer.cjs'), line.split(' ').at(-1), node(command, 'token').stdout.trim(), NAME],
      times: [],
    },
    { label: 'mbean get', args: [command, 'get', NAME, 'Configs'], times: [] },
  ];
  for (let round = -WARM_UP; round < rounds; round++) {
    for (const { label, args, times } of round % 2 ? contenders.toReversed() : contenders) {
      const start = performance.now();
      const { stdout, stderr } = node(...args);
      if (round >= 0) times.push(performance.now() - start);
      if (stdout !== 'app\n') throw new Error(`${label} gave a wrong answer: ${stdout}${stderr}`);
    }
  }
  const [peer, ours] = contenders.map(({ label, times }) => {
    const sorted = times.toSorted((a, b) => a - b);
    const [low, median, high] = [0.25, 0.5, 0.75].map((part) => sorted[Math.floor(sorted.length * part)]);
    console.log(
      `${label}  median ${median.toFixed(1)} ms  (quartiles ${low.toFixed(1)} to ${high.toFixed(1)}, ${rounds} runs)`,
    );
    return median;
  });
  const met = ours / peer <= TARGET;
  console.log(
    `ratio      ${(ours / peer).toFixed(2)}  (target: at most ${TARGET}, ${met ? 'met' : 'MISSED'})`,
  );
  if (!met) process.exitCode = 1;
} finally {
  agent.kill();
  await ended;
  rmSync(base, { recursive: true, force: true });
}
