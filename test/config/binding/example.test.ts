import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { defer } from '../../support/cleanup';
import { saveFile, tempFolder } from '../../support/folder';
import { Inbox } from '../../support/inbox';
import { root } from '../../support/project';

function runGreeter(t, base) {
  const app = spawn(process.execPath, [join(root, 'examples/greeter/app.js')], {
    env: { PATH: process.env.PATH, KARAF_BASE: base },
  });
  const closed = once(app, 'close');
  defer(t, () => (app.kill(), closed));
  const lines = new Inbox<string>();
  for (const stream of [app.stdout, app.stderr]) createInterface(stream).on('line', lines.push);
  return { lines, closed };
}

test('the example application follows its file, keeps its last good value, and will not start on a bad one', async (t) => {
  const base = tempFolder(t);
  cpSync(join(root, 'examples/greeter/etc'), join(base, 'etc'), { recursive: true });
  const { lines } = runGreeter(t, base);
  const url = (await lines.next((line) => line.startsWith('greeting on'))).split(' ').at(-1);
  const answer = async () => (await fetch(url)).text();
  assert.equal(await answer(), 'Hello, world!\n');

  saveFile(join(base, 'etc/greeter.cfg'), 'greeting = Ahoy\nenthusiasm = 3\n');
  await lines.next((line) => line === 'now greeting with Ahoy');
  assert.equal(await answer(), 'Ahoy, world!!!\n');

  saveFile(join(base, 'etc/greeter.cfg'), 'greeting = Oi\nenthusiasm = 99\n');
  await lines.next((line) => line.includes('keeps its last good value'));
  assert.equal(await answer(), 'Ahoy, world!!!\n');

  const second = runGreeter(t, base);
  await second.lines.next((line) => line.includes('enthusiasm must not be greater than 5'));
  assert.equal((await second.closed)[0], 1);
});
