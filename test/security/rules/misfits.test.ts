import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineMBean } from '../../../src/index';
import { run } from '../../cli/run';
import { CONFIG, testAgent } from '../../support/agent';
import { staffedAgent } from '../cast';

const CONFIG_RULES = 'jmx.acl.org.apache.karaf.config.cfg';
const S = 'java.lang.String';

const problemsOf = async (agent) => (await agent.mbeans.getAttribute(CONFIG, 'Problems')) as any[];
const cureIn = ({ message }) => /; write (.*)$/.exec(message)?.[1];
const fileOf = (rules) => rules.map((rule) => `${rule} = admin\n`).join('');

const MISFITS = {
  [CONFIG_RULES]: [
    ['setProperty[/payments.*/]', 'setProperty[/payments.*/,/.*/,/.*/]'],
    [
      'setProperty(String,String,String)[/a\\\\.b/,"k",/.*/]',
      `setProperty(${S},${S},${S})[/a\\\\.b/,"k",/.*/]`,
    ],
    ['setproperty', 'setProperty'],
    ['setPropety["a"]', 'setProperty["a",/.*/,/.*/]'],
    ['create["a",/.*/]', 'create["a"]'],
    ['delete(String)', `delete(${S})`],
    ['delete[]', 'delete[/.*/] or delete[/.*/,/.*/]'],
    [`update(${S},java.util.Dictionary)`, `update(${S},java.util.Map)`],
    ['Configs', 'getConfigs'],
    ['SetProp*', 'setProp*'],
    ['*history', '*History'],
    ['@Write[/payments.*/]', '@write[/payments.*/]'],
    ['@write[/payments.*/,/.*/]', '@write[/payments.*/]'],
    [`@read(${S})`, '@read'],
    ['write["payments"]', '@write["payments"]'],
    ['uninstall', undefined],
    ['zzz*', undefined],
  ],
  'jmx.acl.test.Sample.cfg': [
    ['MaxSize', 'getMaxSize or setMaxSize'],
    ['isHits', 'getHits'],
    ['@write["a"]', `@write["a"] in ${CONFIG_RULES}`],
  ],
  'jmx.acl.config.cfg': [['@read', `@read in ${CONFIG_RULES}`]],
  'jmx.acl.cfg': [['listproperties', 'listProperties']],
};

for (const [file, cases] of Object.entries(MISFITS)) {
  test(`a rule in ${file} that fits no member is a warning, whose spelling fits`, async (t) => {
    const { agent } = await staffedAgent(t, { [file]: fileOf(cases.map(([rule]) => rule)) });
    assert.deepEqual(
      (await problemsOf(agent)).map((each) => [each.file, each.line, each.severity, cureIn(each)]),
      cases.map(([, cure], at) => [file, at + 1, 'warning', cure]),
    );
    const cures = cases.flatMap(([, cure]) => (cure?.includes(' in ') ? [] : (cure?.split(' or ') ?? [])));
    const mended = await staffedAgent(t, { [file]: fileOf([...new Set(cures)]) });
    assert.deepEqual(await problemsOf(mended.agent), []);
  });
}

test('rules that fit, customary wildcards and files for absent MBeans give no warning', async (t) => {
  const { agent } = await staffedAgent(t, {
    'jmx.acl.cfg': fileOf(['list*', 'get*', 'is*', 'set*', '*', 'getNotifications', '@write["a"]']),
    'jmx.acl.org.apache.karaf.bundle.cfg': fileOf([`stop(${S})[/[0-9]/]`]),
    [CONFIG_RULES]: fileOf([
      'is*',
      'getHistory["a"]',
      `delete(${S})`,
      'delete["a",/.*/]',
      'getProblems()',
      '@read',
    ]),
  });
  assert.deepEqual(await problemsOf(agent), []);
});

test('the warning follows the MBeans that are registered', async (t) => {
  const { agent } = await testAgent(t, { 'jmx.acl.app.cfg': 'flush = admin\n' });
  const counts = [(await problemsOf(agent)).length];
  for (const name of ['flash', 'flush']) {
    agent.register(defineMBean({ [name]() {} }, { name: `app:name=${name}`, operations: { [name]: {} } }));
    counts.push((await problemsOf(agent)).length);
  }
  assert.deepEqual(counts, [0, 1, 0]);
});

test('a lost backslash and a failed PID rule are warnings, also with no agent running', async (t) => {
  const cases = [
    [String.raw`@write[/db\d+/]`, String.raw`\\d`],
    [String.raw`setProperty[/a\\.b/,/c\.d/,/.*/]`, String.raw`\\.`],
    ['@wirte["app"]', '@write["app"]'],
    ['@write["app","b"]', '@write["app"] and @write["b"]'],
  ];
  const sound = [String.raw`@read[/db\\d+/]`, String.raw`@read[/a\:b\u0041/]`];
  const file = fileOf([...cases.map(([rule]) => rule), ...sound]);
  const { agent, base } = await testAgent(t, { [CONFIG_RULES]: file });
  const { status, out } = await run(['config:check', '--strict', '--json', '--base', base]);
  assert.equal(status, 1);
  for (const problems of [await problemsOf(agent), JSON.parse(out)]) {
    assert.deepEqual(
      problems.map((each) => [each.line, each.severity, cureIn(each)]),
      cases.map(([, cure], at) => [at + 1, 'warning', cure]),
    );
  }
});
