// Starts the command's bundle and calls it once, so that V8's code cache holds what a start needs.
import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadAgent } from '../dist/src/cli/agent-loader.js';
import { connect } from '../dist/src/client/index.js';

// The builder's own settings could name a store or a certificate.
for (const name of Object.keys(process.env)) if (/^(KARAF|MBEAN)_/.test(name)) delete process.env[name];

const password = randomUUID();
const base = mkdtempSync(join(tmpdir(), 'mbean-build-'));
try {
  mkdirSync(join(base, 'etc'));
  writeFileSync(join(base, 'etc/app.cfg'), '# A comment\nhost = localhost\nurl = http://${host}/\n');
  writeFileSync(join(base, 'etc/users.properties'), `build = ${password},viewer\n`);
  writeFileSync(join(base, 'etc/jmx.acl.cfg'), 'get* = viewer\nlist* = viewer\n');
  const { startAgent, saveCache } = loadAgent();
  // The second start finds a history.
  for (let round = 0; round < 2; round++) {
    const agent = await startAgent({ base, port: 0 });
    const client = await connect(agent.url, { user: 'build', password });
    await client.invoke('org.apache.karaf:type=config,name=*', 'getProperty', ['app', 'url']);
    await client.close();
    await agent.close();
  }
  saveCache();
} catch (error) {
  // As in a sandbox that forbids listening. The cache only saves time.
  console.warn(`No code cache was made: ${error.message}`);
} finally {
  rmSync(base, { recursive: true, force: true });
}
