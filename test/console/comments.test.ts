import assert from 'node:assert/strict';
import { browserTest } from './browser';

const LONG = Array.from({ length: 30 }, (_, at) => `# Line ${at} of the advice on sizes\n`).join('');
const APP = `# <b>The host</b>, once with hunter2\nhost = db1\n${LONG}size = 5\n# ${'x'.repeat(200)}\nwide = 1\nconstructor = 1\n`;
const app = { files: { 'app.cfg': APP }, hash: '#/config/app' };

browserTest("an admin sees each key's comment as text, and sees it change", async (t, tab) => {
  const { save } = await tab.start({ ...app, user: 'ada' });
  await tab.sees('once with');
  assert.equal(await tab.group('host').getByRole('note').innerText(), '<b>The host</b>, once with hunter2');
  assert.equal(await tab.group('constructor').getByRole('note').count(), 0);
  await tab.lacks('Line 29');
  await tab.audit();
  await tab.press('Show the whole comment', tab.group('size'));
  await tab.sees('Line 29');
  save('app.cfg', APP.replace('once with hunter2', 'as renamed'));
  await tab.sees('as renamed');
});

browserTest('no comment reaches the browser of a manager', async (t, tab) => {
  const frames: string[] = [];
  tab.page.on('websocket', (socket) => {
    for (const event of ['framesent', 'framereceived'])
      socket.on(event, ({ payload }) => frames.push(String(payload)));
  });
  await tab.start({ ...app, user: 'max' });
  await tab.field('Value of size').fill('6');
  await tab.save();
  await tab.go(`${app.hash}?tab=history`);
  await tab.sees('After: size = 6');
  assert.match(frames.join(), /db1/);
  assert.doesNotMatch(frames.join(), /hunter2|"getComments",\[/);
});
