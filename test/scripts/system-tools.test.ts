import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'node:test';
import { tempFolder } from '../support/folder';
import { findTool } from '../support/system-tools';

const TOOL = { command: 'widget', packages: ['widget'] };
const posix = { skip: process.platform === 'win32' };

/** Stand-ins for apt-get and dpkg, which know one package with one missing dependency. */
function debian(t) {
  const top = tempFolder(t, {
    'bin/apt-get': `#!/bin/sh
echo "$*" >> "$TOP/calls"
case "$*" in
  *--simulate*) echo 'Inst libwidget (1.0)'; echo 'Inst widget (1.0)';;
  *download*) touch widget.deb libwidget.deb;;
  *install*) printf '#!/bin/sh\\necho installed\\n' > "$TOP/bin/widget"; chmod +x "$TOP/bin/widget";;
esac`,
    'bin/dpkg': `#!/bin/sh
mkdir -p "$3/usr/bin" "$3/usr/lib/x86_64-linux-gnu"
case "$2" in
  *libwidget.deb) printf '#!/bin/sh\\necho "$LD_LIBRARY_PATH"\\n' > "$3/usr/lib/real"; chmod +x "$3/usr/lib/real";;
  *) ln -s /usr/lib/real "$3/usr/bin/widget";;
esac`,
  });
  for (const name of ['apt-get', 'dpkg']) chmodSync(join(top, 'bin', name), 0o755);
  t.mock.method(console, 'error', () => {});
  const env = { TOP: top, PATH: [join(top, 'bin'), '/usr/bin', '/bin'].join(delimiter) };
  return {
    system: { env, cache: join(top, 'cache') },
    calls: () => readFileSync(join(top, 'calls'), 'utf8'),
  };
}

const outputOf = ({ path, env }) => execFileSync(path, { env, encoding: 'utf8' });

test('a tool that a setting names is used as it is', async () => {
  assert.equal((await findTool(TOOL, { env: { WIDGET_PATH: process.execPath } })).path, process.execPath);
  await assert.rejects(findTool(TOOL, { env: { WIDGET_PATH: '/no/such/widget' } }), /WIDGET_PATH names/);
});

test('root installs a missing tool', posix, async (t) => {
  const { system, calls } = debian(t);
  assert.equal(outputOf(await findTool(TOOL, { ...system, isRoot: true })), 'installed\n');
  assert.match(calls(), /^update\n.*install -y .*widget\n$/);
});

test('others unpack it with its dependencies, once however many ask', posix, async (t) => {
  const { system, calls } = debian(t);
  const [first, second] = await Promise.all([1, 2].map(() => findTool(TOOL, { ...system, isRoot: false })));
  assert.equal(first.path, second.path);
  assert.ok(outputOf(first).includes(join(first.root, 'usr/lib/x86_64-linux-gnu')));
  assert.deepEqual(calls().match(/download.*/g), ['download widget libwidget']);
});

test('where it cannot be set up, a test is told to skip, but in CI it fails', async (t) => {
  const printed = t.mock.method(console, 'error', () => {});
  assert.match((await findTool(TOOL, { env: {} })).skip, /sudo apt-get install widget/);
  assert.equal(printed.mock.callCount(), 1);
  await assert.rejects(findTool(TOOL, { env: { CI: 'true' } }), /widget is missing/);
});
