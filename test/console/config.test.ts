import assert from 'node:assert/strict';
import { chmodSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { IsIn, IsInt, Min } from 'class-validator';
import { browserTest } from './browser';

const APP = '# the shop\nhost : db1\nurl = pg://${host}/shop\nsize = 500\nold = 1\n';
const app = { files: { 'app.cfg': APP }, hash: '#/config/app' };

browserTest(
  'an edit shows its diff first, and then changes only its own values in the file',
  async (t, tab) => {
    const { read } = await tab.start(app);
    await tab.holds('Value of url', 'pg://${host}/shop');
    await tab.sees('Resolves to pg://db1/shop');
    await tab.field('Value of size').fill('750');
    await tab.press('Remove old');
    await tab.field('New key').fill('constructor');
    await tab.page.keyboard.press('Enter');
    await tab.holds('Value of constructor', '');
    await tab.page.keyboard.type('C:\\new');
    await tab.audit();
    await tab.press('Review and save');
    await tab.sees('After: size = 750');
    assert.deepEqual(await tab.page.locator('del').allTextContents(), [
      'Before: old = 1',
      'Before: size = 500',
    ]);
    assert.equal(read('app.cfg'), APP);
    await tab.audit();
    await tab.confirm('Save');
    await tab.sees('Saved.');
    assert.equal(
      read('app.cfg'),
      '# the shop\nhost : db1\nurl = pg://${host}/shop\nsize = 750\nconstructor = C:\\\\new\n',
    );
  },
);

browserTest('a hand edit appears while the user types, and both changes last', async (t, tab) => {
  const { read, save } = await tab.start(app);
  await tab.field('Value of size').fill('7');
  save('app.cfg', `first = 1\n${APP.replace('db1', 'db2')}`);
  await tab.holds('Value of host', 'db2');
  await tab.page.keyboard.type('50');
  await tab.go('#/');
  await tab.sees('Uptime');
  await tab.go(app.hash);
  await tab.holds('Value of size', '750');
  await tab.save();
  assert.equal(read('app.cfg'), `first = 1\n${APP.replace('db1', 'db2').replace('500', '750')}`);
});

browserTest('a change elsewhere to an edited key is a conflict, which the user decides', async (t, tab) => {
  const { read, save } = await tab.start(app);
  await tab.field('Value of size').fill('750');
  await tab.field('Value of host').fill('mine');
  await tab.press('Review and save');
  await tab.sees('After: size = 750');
  save('app.cfg', APP.replace('500', '900').replace('db1', 'theirs'));
  await tab.sees('Meanwhile this key was changed to 900');
  await tab.page.getByRole('dialog').waitFor({ state: 'detached' });
  assert.ok(await tab.button('Review and save').isDisabled());
  await tab.audit();
  await tab.press('Keep mine', tab.group('size'));
  await tab.press('Take theirs', tab.group('host'));
  await tab.save();
  assert.equal(read('app.cfg'), APP.replace('500', '750').replace('db1', 'theirs'));
});

browserTest('a change that lands just before the save is not overwritten', async (t, tab) => {
  await tab.page.routeWebSocket(/rpc/, (page) => {
    const server = page.connectToServer();
    page.onMessage(async (message) => {
      if (message.includes('"apply"') && !message.includes('dryRun'))
        await agent.config.apply('app', { set: { size: '900' } });
      server.send(message);
    });
  });
  const { agent, read } = await tab.start(app);

  await tab.field('Value of size').fill('750');
  await tab.press('Review and save');
  await tab.confirm('Save');
  await tab.sees('Meanwhile this key was changed to 900');
  await tab.holds('Value of size', '750');
  assert.equal(read('app.cfg'), APP.replace('500', '900'));
});

browserTest('history shows each change, and one click brings back the exact bytes', async (t, tab) => {
  const { agent, read } = await tab.start({ ...app, hash: '#/config/app?tab=history' });
  await tab.sees('After: size = 500');
  await agent.config.apply('app', { set: { size: '1' }, delete: ['host'] });
  await tab.sees('Before: host = db1');
  await tab.audit();
  await tab.press('Roll back to this');
  await tab.sees('Rolled back');
  assert.equal(read('app.cfg'), APP);
});

browserTest('a configuration is created, deleted, and brought back', async (t, tab) => {
  const { etc, read } = await tab.start({ hash: '#/config' });
  await tab.sees('No configurations yet');
  await tab.press('New configuration');
  await tab.field('PID').fill('mail #1 100%?');
  await tab.confirm('Continue');
  await tab.field('New key').fill('host');
  await tab.press('Add');
  await tab.field('Value of host').fill('smtp');
  await tab.press('Review and create');
  await tab.confirm('Create');
  await tab.sees('Saved.');
  assert.equal(read('mail #1 100%?.cfg'), 'host = smtp\n');

  await tab.press('Delete');
  await tab.confirm('Delete');
  await tab.sees('There is no configuration with this PID');
  assert.ok(!existsSync(join(etc, 'mail #1 100%?.cfg')));
  await tab.page.getByRole('link', { name: 'History' }).click();
  await tab.press('Roll back to this');
  await tab.sees('Rolled back');
  assert.equal(read('mail #1 100%?.cfg'), 'host = smtp\n');

  await tab.go('#/config/..%2Fx');
  await tab.sees('is not a valid PID');
});

browserTest('an edit outlives the deletion of its file', async (t, tab) => {
  const { etc, read } = await tab.start(app);
  await tab.field('Value of size').fill('750');
  rmSync(join(etc, 'app.cfg'));
  await tab.sees('Meanwhile this key was removed');
  await tab.press('Keep mine');
  await tab.press('Review and create');
  await tab.confirm('Create');
  await tab.sees('Saved.');
  assert.equal(read('app.cfg'), 'size = 750\n');
});

browserTest('a bound class gives defaults, choices, and violations beside the field', async (t, tab) => {
  class Settings {
    @IsInt() @Min(1) size: number = 10;
    @IsIn(['info', 'debug']) level: string = 'info';
  }
  let binding;
  await tab.start({ ...app, prepare: (agent) => (binding = agent.config.bind('app', Settings)) });
  await tab.group('size').getByText('whole number, ≥ 1').waitFor();
  assert.deepEqual(await tab.field('Value of level').locator('option').allTextContents(), [
    'default: info',
    'info',
    'debug',
    'other…',
  ]);
  await tab.field('Value of level').selectOption('debug');
  await tab.field('Value of size').fill('0');
  await tab.page.keyboard.press('Enter');
  await tab.group('size').getByRole('alert').getByText('must not be less than 1').waitFor();
  await tab.field('Value of size').and(tab.page.locator(':focus')).waitFor();
  await tab.audit();
  await tab.field('Value of size').fill('3');
  await tab.save();
  assert.deepEqual({ ...binding.current }, { size: 3, level: 'debug' });

  await tab.holds('Value of level', 'debug');
  await tab.page.locator('select').selectOption('other…');
  await tab.page.locator('textarea:focus').waitFor();
  await tab.page.keyboard.type('${nope:-info}');
  await tab.save();
  assert.equal(binding.current.level, 'info');
});

browserTest('typed values, lists and line ends survive an edit', async (t, tab) => {
  const files = { 'typed.cfg': 'port=I"443"\nids=I["1","2"]\ndos="a\\r\\nb"\nunix="a\\nb"\n' };
  const { agent } = await tab.start({ files, hash: '#/config/typed' });
  await tab.field('Value of port').fill('444');
  await tab.field('Value of ids').fill('[1,2,3');
  await tab.press('Review and save');
  await tab.sees('Enter JSON');
  await tab.field('Value of ids').fill('[1,2,3]');
  await tab.holds('Value of dos', '"a\\r\\nb"');
  await tab.field('Value of dos').fill('"a\\r\\nc"');
  await tab.field('Value of unix').press('Control+End');
  await tab.page.keyboard.type('c ');
  await tab.save();
  const { port, ids, dos, unix } = agent.config.get('typed').properties;
  assert.deepEqual({ port, ids, dos, unix }, { port: 444, ids: [1, 2, 3], dos: 'a\r\nc', unix: 'a\nbc ' });
});

browserTest('a hidden value is overwritten only on purpose, and its conflicts show', async (t, tab) => {
  const files = { 'db.cfg': 'password = hunter2\nsize = 1\n' };
  const { agent, read } = await tab.start({ files, user: 'max', hash: '#/config/db' });
  const password = tab.field('Value of password');
  await password.fill('oops');
  await password.fill('');
  await tab.field('Value of size').fill('2');
  await tab.save();
  assert.equal(read('db.cfg'), 'password = hunter2\nsize = 2\n');
  await tab.holds('Value of size', '2');
  assert.doesNotMatch(await tab.page.content(), /hunter2/);

  await password.fill('********x');
  await tab.press('Review and save');
  await tab.sees('stands for a hidden value');
  await password.fill('mine');
  await agent.config.apply('db', { set: { size: '3' } });
  await tab.holds('Value of size', '3');
  assert.equal(await tab.button('Keep mine').count(), 0);
  await agent.config.apply('db', { set: { password: 'theirs' } });
  await tab.press('Keep mine');
  await tab.save();
  assert.equal(read('db.cfg'), 'password = mine\nsize = 3\n');
});

browserTest('the list is searched by PID, key, value and LDAP query, and follows changes', async (t, tab) => {
  const files = {
    'http.cfg': 'port = 8080\n',
    'mail.cfg': 'port = 25\nhost = Relay\n',
    'torn.cfg': 'a = \\uZ\n',
  };
  const { save } = await tab.start({ files, hash: '#/config' });
  const search = tab.field('Search configurations');
  await tab.lists(['http', 'mail', 'torn']);
  await tab.audit();
  await search.fill('MAI');
  await tab.lists(['mail']);
  await search.fill('port');
  await tab.lists(['http', 'mail']);
  await search.fill('relay');
  await tab.lists(['mail']);
  save('http.cfg', 'port = 8080\nvia = relay\n');
  await tab.lists(['http', 'mail']);
  await search.fill('(port=80*)');
  await tab.lists(['http']);
  assert.match(tab.page.url(), /#\/config\?q=%28port/);
  await search.fill('(port=');
  await tab.page
    .getByRole('alert')
    .getByText(/filter/i)
    .waitFor();
  await search.fill('nothing');
  await tab.sees('No configuration matches');
  await tab.go('#/config/torn');
  await tab.sees('Line 1:');
  await tab.sees('Its file cannot be read');
});

browserTest(
  'a read-only file, and for a manager a protected one, cannot be edited and says why',
  async (t, tab) => {
    const protectedPids = [
      'jmx.acl.x',
      'mbean.agent.x',
      'org.apache.karaf.command.acl.x',
      'org.apache.karaf.jaas',
    ];
    const { etc } = await tab.start({ ...app, user: 'max' });
    await tab.holds('Value of size', '500');
    chmodSync(join(etc, 'app.cfg'), 0o444);
    await tab.sees('Its file is read-only.');
    assert.ok(!(await tab.field('Value of size').isEditable()));
    for (const pid of protectedPids) {
      await tab.go(`#/config/${pid}`);
      await tab.page.getByRole('heading', { name: pid }).waitFor();
      await tab.sees('Only an admin may change this configuration');
    }
  },
);
