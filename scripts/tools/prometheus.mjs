// Starts a real Prometheus on a free port of loopback, to scrape one agent.
// Run alone: MBEAN_PASSWORD=… node scripts/tools/prometheus.mjs http://127.0.0.1:8778 USER
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { findTool, TOOLS } from './system.mjs';

/** Resolves to `{ url, stop }`, or to `{ skip }` where Prometheus cannot be set up. */
export async function startPrometheus({ origin, user, password, interval = '5s' }) {
  const tool = await findTool(TOOLS.prometheus);
  if (tool.skip) return tool;
  const folder = mkdtempSync(join(tmpdir(), 'mbean-prometheus-'));
  const { protocol, host } = new URL(origin);
  const job = {
    job_name: 'mbean',
    scheme: protocol.slice(0, -1),
    scrape_interval: interval,
    basic_auth: { username: user, password },
    static_configs: [{ targets: [host] }],
  };
  // JSON is YAML too.
  writeFileSync(join(folder, 'prometheus.yml'), JSON.stringify({ scrape_configs: [job] }), { mode: 0o600 });
  const flags = [
    '--config.file=prometheus.yml',
    '--storage.tsdb.path=data',
    '--web.listen-address=127.0.0.1:0',
  ];
  const child = spawn(tool.path, flags, { cwd: folder, env: tool.env, stdio: ['ignore', 'ignore', 'pipe'] });
  const closed = once(child, 'close').finally(() => rmSync(folder, { recursive: true, force: true }));

  const url = await new Promise((resolve, reject) => {
    let [address, ready, last] = ['', false, ''];
    createInterface(child.stderr).on('line', (line) => {
      last = line;
      address ||= /Listening on.* address=(127\.0\.0\.1:[1-9]\d*)/.exec(line)?.[1] ?? '';
      ready ||= line.includes('Server is ready');
      if (address && ready) resolve(`http://${address}`);
    });
    closed.then(() => reject(new Error(`Prometheus did not start: ${last}`)), reject);
  });
  return {
    url,
    stop: async () => {
      child.kill();
      await closed;
    },
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [origin, user] = process.argv.slice(2);
  const password = process.env.MBEAN_PASSWORD;
  if (!URL.canParse(origin) || !user || !password) {
    console.error('Usage: MBEAN_PASSWORD=… node scripts/tools/prometheus.mjs http://127.0.0.1:8778 USER');
    process.exit(2);
  }
  const { url, stop } = await startPrometheus({ origin, user, password });
  if (!url) process.exit(1);
  console.log(url);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void stop());
}
