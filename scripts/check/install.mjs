// Takes the committed project as a newcomer would: a fresh clone, then a packed file and a git URL in an empty project.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { COMPILER_OPTIONS, examplesIn } from './doc-examples.mjs';
import { root } from '../project.mjs';

/** This package included. */
const MOST_PACKAGES = 30;

const scratch = mkdtempSync(join(tmpdir(), 'mbean-install-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const env = { ...process.env, MBEAN_AGENT_PORT: '0' };
const output = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

/** Runs `work` with the HTTP origin of the agent that a command starts. */
async function serving(cwd, command, args, work) {
  // A group of its own, because npm does not pass a signal on through its shell.
  const child = spawn(command, args, { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  try {
    for await (const line of createInterface(child.stdout)) {
      const address = /^listening on ws:(\S+)\/rpc$/.exec(line)?.[1];
      if (address) return await work(`http:${address}`);
    }
    assert.fail(`${command} ${args.join(' ')} never listened`);
  } finally {
    child.stdout.resume();
    if (child.exitCode === null) process.kill(-Number(child.pid), 'SIGINT');
    await closed;
  }
}

async function checkClone(clone) {
  output(scratch, 'git', 'clone', '--quiet', root, clone);
  const [start, firstCalls, , rpcCall] = examplesIn('README.md').filter(({ language }) => language === 'sh');
  await serving(clone, 'bash', ['-c', start.code], (origin) => {
    const script = firstCalls.code + rpcCall.code.replaceAll('http://127.0.0.1:8778', origin);
    const printed = output(clone, 'bash', '-ec', script);
    for (const text of ['HeapMemoryUsage', ...firstCalls.prints, '"result":"500"'])
      assert.ok(printed.includes(text), printed);
  });
  assert.equal(output(clone, 'git', 'status', '--porcelain'), '');
}

/** The package's frames in a stack trace lead to indented code, and one names a function of the source. */
function checkTrace(trace) {
  const frames = trace.matchAll(/at (?:async )?(?:(.+) \()?(\S+mbean-agent\/dist\/(\S+))\.js:(\d+)/g);
  let named = false;
  for (const [frame, name, path, module, line] of frames) {
    assert.match(readFileSync(`${path}.js`, 'utf8').split('\n')[line - 1], /^ {4}.{1,200}$/, frame);
    named ||= readFileSync(join(root, `${module}.ts`), 'utf8').includes(`function ${name}(`);
  }
  assert.ok(named, trace);
}

/** Installs the package alone, and judges what that brings. */
function checkWeight(source) {
  const project = join(scratch, 'alone');
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{}');
  output(project, 'npm', 'install', '--loglevel=error', '--ignore-scripts', source);
  const { packages } = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8'));
  const paths = Object.keys(packages).filter(Boolean);
  const scripted = paths.filter((path) => packages[path].hasInstallScript);
  assert.deepEqual(scripted, [], `These have an install script: ${scripted.join(', ')}`);
  assert.ok(paths.length <= MOST_PACKAGES, `An install has ${paths.length} packages:\n${paths.join('\n')}`);
  console.log(`An install has ${paths.length} packages, and no install script.`);
}

async function checkInstall(name, source) {
  const project = join(scratch, name);
  const run = (...args) => output(project, ...args);
  const write = (file, content) => writeFileSync(join(project, file), content);
  mkdirSync(project);
  write('package.json', '{"type":"module"}');
  // An older class-validator than ours, so that the user really has a copy of their own.
  const { typescript } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).devDependencies;
  run('npm', 'install', '--loglevel=error', source, 'class-validator@0.14', `typescript@${typescript}`);

  const mbean = join(project, 'node_modules/.bin/mbean');
  run(mbean, 'init');
  await serving(project, mbean, ['serve'], async (origin) => {
    assert.equal(run(mbean, 'config:property-get', '-p', 'org.apache.karaf.log', 'size'), '500\n');
    const page = await (await fetch(`${origin}/`)).text();
    const assets = [...page.matchAll(/(?:src|href)="([^":#]+)"/g)].map(([, path]) => path);
    assert.ok(
      assets.some((path) => path.includes('.js')),
      page,
    );
    for (const path of assets) assert.equal((await fetch(new URL(path, `${origin}/`))).status, 200, path);
  });

  const uses = 'console.log(typeof startAgent, typeof MBean, typeof connect);\n';
  write(
    'imports.mts',
    `import { MBean, startAgent } from 'mbean-agent';\nimport { connect } from 'mbean-agent/client';\n${uses}`,
  );
  write('requires.cts', readFileSync(join(project, 'imports.mts')));
  const example = examplesIn('README.md').find(({ language }) => language === 'ts');
  write('readme.ts', example.code);
  write('tsconfig.json', JSON.stringify({ compilerOptions: COMPILER_OPTIONS }));
  run(join(project, 'node_modules/.bin/tsc'));
  for (const file of ['imports.mjs', 'requires.cjs'])
    assert.equal(run('node', file), 'function function function\n');
  assert.deepEqual(run('node', 'readme.js').trim().split('\n'), example.prints);
  assert.equal(run('node', '--import', 'mbean-agent/register', '-p', '"ended"'), 'ended\n');
  const failedStart = "require('mbean-agent').startAgent({ port: -1 }).catch((e) => console.log(e.stack))";
  checkTrace(run('node', '--input-type=commonjs', '-e', failedStart));
  console.log(`The package works when installed from ${name}.`);
}

const clone = join(scratch, 'clone');
await checkClone(clone);
console.log("The README's commands work in a fresh clone.");
const packed = output(clone, 'npm', 'pack', '--silent', '--pack-destination', scratch)
  .trim()
  .split('\n')
  .at(-1);
checkWeight(join(scratch, packed));
await checkInstall('pack', join(scratch, packed));
await checkInstall('git', `git+${pathToFileURL(clone).href}`);
