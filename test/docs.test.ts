// Runs the manual's examples. The README's shell commands need a fresh clone, so scripts/check/install.mjs runs those.
// The tutorial and the production guide have tests of their own, in docs/.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { kindOf } from '../src/config/file-names';
import { CfgDocument } from '../src/properties/document';
import { JsonDocument } from '../src/properties/json/document';
import { resolve } from '../src/properties/placeholders/resolve';
import { settingsFileKind } from '../src/agent/settings-file';
import { cleanEnv } from './cli/run';
import { withEtcd } from './support/etcd';
import { testAgent } from './support/agent';
import { command, root } from './support/project';
import { bearer, post } from './support/rpc';
import { findTool, TOOLS } from './support/system-tools';
import { compileProject, userProject } from './support/user-project';

const { COMPILER_OPTIONS, examplesIn } = require(join(root, 'scripts/check/doc-examples.mjs'));
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const STARTER = Object.fromEntries(
  readdirSync(join(root, 'etc')).map((name) => [name, readFileSync(join(root, 'etc', name))]),
);

const run = async (file, args, cwd, env) =>
  (await promisify(execFile)(file, args, { cwd, env: { ...cleanEnv, ...env }, timeout: 120_000 })).stdout;

async function runProgram(t, { language, code, prints }) {
  const { agent } = await testAgent(t, STARTER);
  const project = userProject(t, {
    [`example.m${language}`]: code,
    'tsconfig.json': JSON.stringify({
      compilerOptions: {
        ...COMPILER_OPTIONS,
        types: ['node'],
        typeRoots: [join(root, 'node_modules/@types')],
      },
    }),
  });
  cpSync(join(root, 'etc'), join(project, 'etc'), { recursive: true });
  if (language === 'ts') compileProject(project);
  const output = await run(process.execPath, ['example.mjs'], project, {
    MBEAN_URL: agent.url,
    MBEAN_TOKEN: agent.token,
  });
  for (const line of prints) assert.ok(output.split('\n').includes(line), output);
}

async function sendRequest(t, { code }) {
  const message = JSON.parse(code);
  if (!('id' in message && 'method' in message)) return assert.equal(typeof message, 'object');
  const { agent } = await testAgent(t, STARTER);
  assert.equal((await post(agent.url, message, bearer(agent.token))).json.error, undefined);
}

async function loadFile(t, { code }) {
  const name = /^# etc\/(\S+)/.exec(code)?.[1] ?? 'example.cfg';
  const document = CfgDocument.parse(Buffer.from(code), kindOf(name));
  assert.deepEqual(document.warnings, []);
  if (name === 'mbean.agent.cfg') {
    // Its address and certificates are not ours to use.
    const resolved = resolve(document, { properties: new Map(), env: {}, isSecretKey: () => false });
    assert.deepEqual(settingsFileKind().read({ document, resolved }).findings, []);
  } else {
    const { log } = await testAgent(t, { [name]: code }, { port: false });
    assert.deepEqual(
      log.all.filter((line) => line.startsWith('error')),
      [],
    );
  }
}

function loadJsonFile(_, { code }) {
  assert.deepEqual(JsonDocument.parse(Buffer.from(code)).warnings, []);
}

const CHECKS = {
  ts: runProgram,
  js: runProgram,
  json: sendRequest,
  jsonc: loadJsonFile,
  properties: loadFile,
};
for (const page of PAGES.filter((each) => each !== 'docs/tutorial.md')) {
  for (const example of examplesIn(page).filter(({ language }) => language in CHECKS)) {
    test(`the ${example.language} example at ${page}:${example.line} works`, (t) =>
      CHECKS[example.language](t, example));
  }
}

/** `serve` returns once it listens, on a free port, and ends with the script. */
const PRELUDE = `
set -e
trap '[ -z "$agents" ] || kill $agents; wait' EXIT
mbean() {
  [ "$1" = serve ] || { "$NODE" "$COMMAND" "$@"; return; }
  rm -f ready; mkfifo ready
  "$NODE" "$COMMAND" "$@" --port 0 >ready 2>/dev/null </dev/null &
  agents="$agents $!"
  read -r _ _ url <ready
  address=\${url#ws://}; address=\${address%/rpc}
}
curl() { command curl --fail --noproxy '*' "$@"; }
`;

/** A page's commands as one script, and the lines that its transcripts say they print. */
function scriptOf(page) {
  const expected: string[] = [];
  const blocks = examplesIn(page).map(({ language, code }) => {
    if (language !== 'console') return language === 'sh' && !code.startsWith('npm ') ? code : '';
    const lines: string[] = code.trimEnd().split('\n');
    const typed = lines.flatMap((line) => /^karaf@root\(\)> (.*)/.exec(line)?.[1] ?? []);
    expected.push(...lines.filter((line) => !/^(\$|karaf@root\(\)>) /.test(line)));
    // A shell transcript starts from the starter files.
    if (typed.length > 0)
      return `mbean config:property-set -p org.apache.karaf.log size 500\nmbean shell <<'END'\n${typed.join('\n')}\nEND`;
    // A command whose output is shown is judged by that, since it may report a finding by its status.
    const showsOutput = (index) => lines[index + 1]?.startsWith('$ ') === false;
    return lines
      .flatMap((line, index) =>
        line.startsWith('$ ') ? `${line.slice(2)}${showsOutput(index) ? ' || true' : ''}` : [],
      )
      .join('\n');
  });
  const script = blocks
    .join('\n')
    .replaceAll(/ --port \d+| &$/gm, '')
    .replaceAll(/_PORT=\d+/g, '_PORT=0')
    .replaceAll('127.0.0.1:8778', '$address')
    .replaceAll(/^mbean shell$/gm, '$& </dev/null');
  return { script: script.trim(), expected };
}

async function runCommands(t, page, adapt = (script) => script, env = {}) {
  const { script, expected } = scriptOf(page);
  const project = userProject(t, { 'app.js': '', 'app.cfg': 'a = 1\n' });
  const start = script.includes('mbean serve') ? '' : 'mbean serve';
  const whole = [PRELUDE, 'mbean init', start, adapt(script)].join('\n');
  const output = await run('bash', ['-c', whole], project, {
    NODE: process.execPath,
    COMMAND: command,
    ...env,
  });
  // Ports, ids, measurements and the order of progress lines differ from run to run.
  const plain = (text) =>
    text.replaceAll(/:\d+\/rpc|\b[\da-f]{12}\b|\d{6,}|^\[\d+/gm, '#').replaceAll(/ +/g, ' ');
  for (const line of expected) assert.ok(plain(output).includes(plain(line)), `No "${line}" in:\n${output}`);
}

const RUN_APART = ['README.md', 'docs/tutorial.md', 'docs/production.md', 'docs/fleet.md'];
for (const page of PAGES.filter((each) => !RUN_APART.includes(each) && scriptOf(each).script)) {
  test(`the commands in ${page} work`, (t) => runCommands(t, page));
}

withEtcd((shared) =>
  test('the commands in docs/fleet.md work', async (t) => {
    const etcdctl = await findTool(TOOLS.etcdctl);
    if (etcdctl.skip) return t.skip(etcdctl.skip);
    const cluster = await shared();
    const env = {
      PATH: dirname(etcdctl.path) + delimiter + process.env.PATH,
      ETCDCTL_ENDPOINTS: cluster.hosts.join(),
    };
    await runCommands(
      t,
      'docs/fleet.md',
      (script) =>
        script
          .replaceAll('etcd://127.0.0.1:2379/acme', cluster.url('acme'))
          // A script types faster than the other member hears of a change and reports it.
          .replaceAll(
            /^mbean config:property-set .*/gm,
            '$&\nwhile mbean fleet --data data/a | grep -q behind; do :; done',
          ),
      env,
    );
  }),
);

test('every link in the manual leads to a page and a heading that exist', () => {
  const anchorsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replaceAll(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...readFileSync(join(root, page), 'utf8').matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(root, dirname(page), file) : join(root, page);
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  assert.deepEqual(broken, []);
});
