// Checks that today's code opens what each release has stored, and serves that release's client and command.
// `node scripts/check/releases/main.mjs [FOLDER...]` takes releases that are built already, in place of the list.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { root, run } from '../../project.mjs';
import { checkClient, checkCommand } from './clients.mjs';
import { Installation } from './installation.mjs';
import { checkDataFolder, checkEtcdStore, checkSharedFolder } from './stored.mjs';
import { checkTrialBeside } from './trials.mjs';

/** Every released commit, oldest first. A release adds its own, and none is ever taken out. */
const RELEASES = ['aaca651608f40ce4714b8eeba6a2d472c5f4c462'];

const CHECKS = new Map([
  [checkDataFolder, 'its history, audit log, password hashes, agent file, locks and backup open whole'],
  [checkSharedFolder, "its agent shares a folder with today's, and no write is lost"],
  [checkEtcdStore, 'its etcd store and local copy open whole'],
  [checkTrialBeside, 'its members ignore a trial, are never chosen, and get its commit'],
  [checkClient, "its client works with today's agent"],
  [checkCommand, "its command works with today's agent"],
]);

const scratch = mkdtempSync(join(tmpdir(), 'mbean-releases-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

/** With the dependencies that the commit locked. */
function build(commit) {
  if (spawnSync('git', ['cat-file', '-e', commit], { cwd: root }).status !== 0) {
    console.error(`This clone lacks the released commit ${commit}. Run: git fetch --unshallow`);
    process.exit(1);
  }
  const cwd = join(scratch, commit.slice(0, 7));
  mkdirSync(cwd);
  const input = execFileSync('git', ['archive', commit], { cwd: root, maxBuffer: Infinity });
  execFileSync('tar', ['-x'], { cwd, input });
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--loglevel=error'], { cwd });
  run('npm', ['run', '--silent', 'build'], { cwd });
  return cwd;
}

await import('../../setup.mjs');
const today = new Installation(root);
const given = process.argv.slice(2);
for (const name of given.length > 0 ? given : RELEASES) {
  const release = new Installation(given.length > 0 ? resolve(name) : build(name));
  for (const [check, claim] of CHECKS) {
    await check({ release, today, base: mkdtempSync(join(scratch, 'base-')) });
    console.log(`Release ${name}: ${claim}.`);
  }
}
