// Compares the built package with the reports in test/api/, so that no release breaks a user's program by accident.
// After a deliberate change, run it with --write and commit the result. It also fails if anything public has no comment.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { root } from '../project.mjs';

await import('../build/main.mjs');

const require = createRequire(join(root, 'package.json'));
const manifest = require('./package.json');
const scratch = mkdtempSync(join(tmpdir(), 'mbean-api-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** An entry point's exports, and every type that they mention. Each must have a comment for the editor's tooltip. */
function typesOf(entry) {
  const declarations = join(root, manifest.exports[entry].types);
  const configObject = {
    projectFolder: root,
    mainEntryPointFilePath: declarations,
    newlineKind: 'lf',
    compiler: {
      overrideTsconfig: {
        compilerOptions: { module: 'node20', lib: ['es2023'], types: ['node'], skipLibCheck: true },
        files: [declarations],
      },
    },
    apiReport: {
      enabled: true,
      reportFileName: 'types',
      reportFolder: scratch,
      reportTempFolder: scratch,
      includeForgottenExports: true,
    },
    dtsRollup: { enabled: true, untrimmedFilePath: join(scratch, 'types.d.ts') },
  };
  const config = ExtractorConfig.prepare({ configObject, packageJsonFullPath: join(root, 'package.json') });
  Extractor.invoke(config, { localBuild: true, messageCallback: (message) => (message.handled = true) });
  for (const what of uncommented(readFileSync(join(scratch, 'types.d.ts'), 'utf8'))) {
    console.error(`${join(manifest.name, entry)} has no /** comment */ on ${what}`);
    process.exitCode = 1;
  }
  const lines = readFileSync(join(scratch, 'types.api.md'), 'utf8').split('\n');
  return lines.filter((line) => !/^(\s*\/\/|```|##|>|$)/.test(line));
}

/** The compiler gives each declaration and member a line. The extractor's own check skips members of inline types. */
function* uncommented(declarations) {
  const declaration =
    /^(export )?(declare )?(abstract )?(class|const|enum|function|interface|let|namespace|type) (\w+)/;
  const member =
    /^\s+((readonly|static|abstract|get|set|new) )*(([\w$]+|'.*?'|".*?")\??[:(<]|[(<]|\[[\w.]+[:\]])/;
  let [owner, previous] = ['', ''];
  for (const line of declarations.split('\n')) {
    const name = declaration.exec(line)?.[5];
    owner = name ?? owner;
    if ((name || member.test(line)) && !previous.endsWith('*/')) yield name ?? `${owner}'s ${line.trim()}`;
    previous = line.trim();
  }
}

/** What programs use without importing it: methods, MBeans, settings, commands and flags. */
async function surface() {
  const { METHODS } = require('./dist/src/protocol/methods.js');
  const { readSettings } = require('./dist/src/settings/settings.js');
  const { GROUPS } = require('./dist/src/cli/commands/index.js');
  const named = (params) =>
    params.map(({ name, type = '', optional }) => `${type} ${name}${optional ? '?' : ''}`.trim()).join(', ');

  const agent = await require('mbean-agent').startAgent({ base: scratch, port: false });
  const members = agent.mbeans.queryNames().flatMap((name) => {
    const { attributes, operations, notifications } = agent.mbeans.getMBeanInfo(name);
    return [
      `mbean ${name}`,
      ...attributes.map(({ name, type, writable }) => `  ${type} ${name}${writable ? ' (writable)' : ''}`),
      ...operations.map(
        ({ name, returnType, signature, impact }) => `  ${returnType} ${name}(${named(signature)}) ${impact}`,
      ),
      ...notifications.flatMap(({ types }) => types.map((type) => `  emits ${type}`)),
    ];
  });
  await agent.close();

  const commands = GROUPS.flatMap(({ commands }) => Object.entries(commands)).map(([name, load]) => {
    const { arguments: args = {}, options = {} } = load().default;
    const flags = Object.entries(options).map(([flag, { short }]) => `--${flag}${short ? `|-${short}` : ''}`);
    return [
      'command',
      name,
      ...Object.entries(args).map(([key, { optional }]) => `<${key}${optional ? '?' : ''}>`),
      ...flags,
    ].join(' ');
  });
  return [
    ...Object.keys(manifest.exports).map((entry) => `entry ${entry}`),
    ...Object.entries(METHODS).map(([name, { params }]) => `method ${name}(${named(params)})`),
    ...Object.keys(readSettings({ options: {}, env: {} })).map((key) => `setting ${key}`),
    ...commands,
    ...members,
  ];
}

// It exports nothing, so it has no report, but an export that it gains needs a comment too.
typesOf('./register');
const reports = {
  'index.txt': typesOf('.'),
  'client.txt': typesOf('./client'),
  'nest.txt': typesOf('./nest'),
  'surface.txt': await surface(),
};
const folder = join(root, 'test/api');
mkdirSync(folder, { recursive: true });
for (const [name, lines] of Object.entries(reports)) {
  const text = `${lines.join('\n')}\n`;
  if (process.argv.includes('--write')) writeFileSync(join(folder, name), text);
  const recorded = readFileSync(join(folder, name), 'utf8');
  if (recorded === text) continue;
  const before = recorded.trimEnd().split('\n');
  console.error(
    `The public API differs from test/api/${name}. If that is meant, and breaks no user, run: node scripts/check/api-report.mjs --write`,
  );
  for (const line of before) if (!lines.includes(line)) console.error(`- ${line}`);
  for (const line of lines) if (!before.includes(line)) console.error(`+ ${line}`);
  process.exitCode = 1;
}
