// Installs the packed package into each project beside this file, outside the checkout, and uses it there.
// Arguments select stacks by a part of their name: `node scripts/check/stacks/main.mjs esbuild jest`.
//
// A project's package.json may have an `install` command, and names its stacks under `stacks`. Each has these keys:
//
//   build   A command to run first.
//   test    A command that does the job itself, and exits with 0. Or else:
//   start   A command that starts the application. It prints the agent's URL, and after SIGTERM ends by itself with 0.
//           The environment gives it a base folder, a free port and a token.
//   alone   A folder that `build` makes. `start` runs in a copy with no node_modules: alone, in a fleet and in a group.
//   has     What the application adds, of the checks in visit.mjs: `cache`, `routes`, `stall`, `mappedStall`.
import assert from 'node:assert/strict';
import { exec } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { root } from '../../project.mjs';
import { startEtcd } from '../../tools/etcd.mjs';
import { visit } from './visit.mjs';

const PROJECTS = join(root, 'scripts/check/stacks');
const INSTALL = 'npm install --prefer-offline --ignore-scripts --no-audit --no-fund';
const COMMAND_MS = 300_000;
const AT_ONCE = 2;

const scratch = mkdtempSync(join(tmpdir(), 'mbean-stacks-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** As under `npm run`, with the Node that runs this script. `CHECKOUT` lets a project copy one of the examples. */
function environmentIn(project) {
  const folders = [join(project, 'node_modules/.bin'), dirname(process.execPath), process.env.PATH];
  return { ...process.env, CHECKOUT: root, NODE_PATH: '', PATH: folders.join(delimiter) };
}

async function shell(cwd, command) {
  try {
    return await promisify(exec)(command, { cwd, env: environmentIn(cwd), timeout: COMMAND_MS });
  } catch (error) {
    throw new Error(`${error.message}${error.stdout}`, { cause: error });
  }
}

let etcd;
async function checkStack(project, name, { build, test, start, alone, has = [] }) {
  if (build) await shell(project, build);
  if (test) return shell(project, test);

  const cwd = alone ? join(scratch, `${name}-alone`) : project;
  const application = { command: start, cwd, env: environmentIn(cwd), has };
  if (alone) {
    renameSync(join(project, alone), cwd);
    assert.throws(() => createRequire(join(cwd, 'app.js')).resolve('ws'), `${cwd} can reach a node_modules`);
  }
  await visit(application, join(scratch, `${name}-base`));
  if (alone) {
    const store = (await (etcd ??= startEtcd())).url(name);
    await visit(application, join(scratch, `${name}-fleet`), { store, tls: true });
    await visit(application, join(scratch, `${name}-group`), { group: true, tls: true });
  }
}

async function checkProject({ folder, install = INSTALL, stacks }) {
  const project = join(scratch, folder);
  cpSync(join(PROJECTS, folder), project, { recursive: true });
  let installed;
  for (const [name, stack] of stacks) {
    const began = performance.now();
    try {
      await (installed ??= shell(project, install));
      await checkStack(project, name, stack);
      console.log(`ok     ${name} (${Math.round((performance.now() - began) / 1000)} s)`);
    } catch (error) {
      console.error(`FAILED ${name}\n${error.stack}`);
      process.exitCode = 1;
    }
  }
}

const parts = process.argv.slice(2);
const isChosen = ([name]) => parts.length === 0 || parts.some((part) => name.includes(part));
const waiting = readdirSync(PROJECTS)
  .filter((folder) => existsSync(join(PROJECTS, folder, 'package.json')))
  .map((folder) => {
    const { install, stacks } = JSON.parse(readFileSync(join(PROJECTS, folder, 'package.json'), 'utf8'));
    return { folder, install, stacks: Object.entries(stacks).filter(isChosen) };
  })
  .filter(({ stacks }) => stacks.length > 0);
assert.ok(waiting.length > 0, `No stack matches ${parts.join(' or ')}`);

const { stdout } = await shell(root, `npm pack --silent --pack-destination "${scratch}"`);
renameSync(join(scratch, stdout.trim().split('\n').at(-1)), join(scratch, 'mbean-agent.tgz'));
await Promise.all(
  Array.from({ length: AT_ONCE }, async () => {
    while (waiting.length > 0) await checkProject(waiting.shift());
  }),
);
await etcd?.then((cluster) => cluster.close());
