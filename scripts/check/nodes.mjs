// Runs tests on other versions of Node, from conda-forge. Without micromamba it skips.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { root } from '../project.mjs';

/** The server, the registry, the configuration service, the watchdog and the profilers. */
const CORE = ['test/server/', 'test/jmx/', 'test/config/', 'test/diagnostics/', 'test/cli/diagnostics'];
/** The last release that `engines` admits and that cannot `require` an ES module. It must start, and watch files. */
const WITHOUT_REQUIRE_ESM = { version: '22.11', tests: ['test/agent/', 'test/register'] };

if (spawnSync('micromamba', ['--version']).error) {
  console.error('SKIPPED: no test ran on another version of Node, because micromamba is not on the PATH.');
  process.exit(0);
}

const scratch = mkdtempSync(join(tmpdir(), 'mbean-nodes-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** The newest Node that fits a constraint such as `<26`. */
function install(constraint) {
  const prefix = join(scratch, `node${constraint.replace(/\W/g, '-')}`);
  const args = ['create', '--yes', '--quiet', '--prefix', prefix, '--override-channels', '-c', 'conda-forge'];
  execFileSync('micromamba', [...args, `nodejs${constraint}`], { stdio: ['ignore', 2, 2] });
  const bin = join(prefix, 'bin');
  const about = 'JSON.stringify({ version: process.versions.node, lts: process.release.lts })';
  return { bin, ...JSON.parse(execFileSync(join(bin, 'node'), ['-p', about], { encoding: 'utf8' })) };
}

function ltsBefore({ version }) {
  const node = install(`<${parseInt(version, 10)}`);
  return node.lts ? node : ltsBefore(node);
}

function test({ bin, version }, parts) {
  console.log(`-- Node ${version}`);
  const env = { ...process.env, PATH: bin + delimiter + process.env.PATH };
  const options = { cwd: root, env, stdio: 'inherit' };
  if (spawnSync(join(bin, 'node'), ['scripts/test.mjs', ...parts], options).status === 0) return;
  console.error(`FAILED on Node ${version}`);
  process.exitCode = 1;
}

const newest = install('');
test(newest, CORE);
// While the newest Node is itself the newest LTS, this is the LTS before it.
test(ltsBefore(newest), CORE);
test(install(`=${WITHOUT_REQUIRE_ESM.version}`), WITHOUT_REQUIRE_ESM.tests);
