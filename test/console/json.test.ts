import assert from 'node:assert/strict';
import { browserTest } from './browser';

const APP = '{\n  // The shop\n  "size:Integer": 500,\n  "db": { "host": "db1" /* main */ }\n}\n';
const files = { 'config.properties': 'felix.fileinstall.filter = .*[.](cfg|json)\n', 'app.cfg.json': APP };

browserTest('a JSON configuration is edited in place, and a new one can be JSON', async (t, tab) => {
  const { read } = await tab.start({ files, hash: '#/config/app' });
  await tab.sees('The shop');
  await tab.field('Value of size').fill('750');
  await tab.field('Value of db').fill('{"host":"db2"}');
  await tab.save();
  assert.equal(read('app.cfg.json'), APP.replace('500', '750').replace('db1', 'db2'));

  await tab.press('New configuration');
  await tab.field('PID').fill('mail');
  await tab.page.getByLabel('Format').selectOption('json');
  await tab.audit();
  await tab.confirm('Continue');
  await tab.field('New key').fill('host');
  await tab.press('Add');
  await tab.field('Value of host').fill('smtp');
  await tab.press('Review and create');
  await tab.confirm('Create');
  await tab.sees('mail.cfg.json');
  assert.equal(read('mail.cfg.json'), '{\n  "host": "smtp"\n}\n');
});
