import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect } from '../../../src/client';
import { testAgent } from '../../support/agent';
import { defer } from '../../support/cleanup';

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
