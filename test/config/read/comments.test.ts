import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect } from '../../../src/client';
import { testAgent } from '../../support/agent';
import { defer } from '../../support/cleanup';
import { WITH_JSON } from '../../support/json';
import { testService } from '../service';

test("only an admin gets a file's comments, even where a rule opens the operation", async (t) => {
  const { agent } = await testAgent(t, {
    'users.properties': 'ada = pw,admin\nmax = pw,manager\n',
    'jmx.acl.org.apache.karaf.config.cfg': 'getComments = viewer\n',
    'db-main.cfg': '# Was hunter2\n__proto__ = 1\nplain = 1\n',
  });
  const [ada, max] = await Promise.all(
    ['ada', 'max'].map(async (user) => {
      const client = await connect(agent.url, { user, password: 'pw' });
      defer(t, () => client.close());
      return (pid) => client.invoke('org.apache.karaf:type=config,name=*', 'getComments', [pid]);
    }),
  );
  assert.deepEqual(Object.entries(await ada('db~main')), [['__proto__', 'Was hunter2']]);
  await assert.rejects(ada('none'), (error: any) => error.data.code === 'CONFIG_NOT_FOUND');
  await assert.rejects(max('db-main'), { code: -32007, message: /only an admin may read a file's comments/ });
});

test("getComments gives a JSON file's comments by key, without their marks", async (t) => {
  const text =
    '{\n  // The port\n  "port:Integer": 80, // or 443\n  /*\n   * Two\n   * lines\n   */\n  "db": {\n// inner\n"a": 1},\n  "plain": "// no"\n}\n';
  const { call } = await testService(t, { 'web.cfg.json': text }, { install: { filter: WITH_JSON } });
  const expected = { port: 'The port\nor 443', db: 'Two\nlines' };
  assert.deepEqual({ ...(await call('getComments', 'web')) }, expected);
  await call('setProperty', 'web', 'port', '81');
  assert.deepEqual({ ...(await call('getComments', 'web')) }, expected);
});
