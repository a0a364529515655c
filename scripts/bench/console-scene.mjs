// A small, busy application for the console's screenshot and benchmark.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../project.mjs';

const require = createRequire(import.meta.url);
const { defineMBean, startAgent } = require(join(root, 'dist/src/index.js'));
const { IsIn, IsInt, Max, Min } = require('class-validator');

const FILES = {
  'com.acme.db-main.cfg':
    'host = db1.internal\nurl = postgres://${host}:5432/orders\npoolSize = 20\nsslMode = require\n',
  'com.acme.db-reports.cfg': 'url = postgres://db2.internal:5432/reports\npoolSize = 4\n',
  'com.acme.features.cfg': 'checkout.express = true\nsearch.suggestions = false\n',
  'com.acme.http.cfg': 'port = 8080\nkeepAlive = 60\n',
  'com.acme.mail.cfg': 'host = smtp.internal\nsender = $[env:MAIL_SENDER]\n',
  'org.apache.karaf.log.cfg': 'size = 500\n',
  'mbean.agent.monitor-backlog.cfg':
    'kind = gauge\nobservedObject = com.acme:type=Queue,name=invoices\nobservedAttribute = Depth\n' +
    'highThreshold = 1000\ngranularityPeriod = 1000\n',
};

class Database {
  url = '';
  poolSize = 10;
  sslMode = 'prefer';
  idleTimeout = 30;
}

const DATABASE_FIELDS = {
  url: { type: String, description: 'Where the database listens' },
  poolSize: { type: Number, constraints: [IsInt(), Min(1), Max(100)], description: 'Most open connections' },
  sslMode: {
    type: String,
    constraints: [IsIn(['disable', 'prefer', 'require'])],
    description: 'Whether to use TLS',
  },
  idleTimeout: { type: Number, constraints: [IsInt()], description: 'Seconds until an idle one closes' },
};

/** Resolves to the agent, its configuration folder, and the function that ends it all. */
export async function startScene(moreFiles = {}) {
  const base = mkdtempSync(join(tmpdir(), 'mbean-scene-'));
  const etc = join(base, 'etc');
  mkdirSync(etc);
  for (const [name, text] of Object.entries({ ...FILES, ...moreFiles })) writeFileSync(join(etc, name), text);
  const logger = { error: console.error, warn() {}, info() {}, debug() {} };
  const agent = await startAgent({ base, port: 0, name: 'orders', logger });
  agent.config.bindFactory('com.acme.db', Database, { location: 'acme-orders', fields: DATABASE_FIELDS });
  const attributes = { depth: { type: Number, description: 'Jobs that wait', metric: 'gauge' } };
  agent.register(defineMBean({ depth: 1284 }, { attributes }), 'com.acme:type=Queue,name=invoices');

  const recent = [];
  const work = setInterval(() => {
    const length = Math.round(6000 + 5000 * Math.sin(Date.now() / 2500));
    recent.push(
      JSON.parse(JSON.stringify(Array.from({ length }, (_, id) => ({ id, state: `order ${id}` })))),
    );
    if (recent.length > 12) recent.shift();
  }, 100);
  const stop = async () => {
    clearInterval(work);
    await agent.close();
    rmSync(base, { recursive: true });
  };
  return { agent, etc, stop };
}
