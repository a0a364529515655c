import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { tempFolder } from '../support/folder';
import { root } from '../support/project';
import { run, withAgent } from './run';

const FILES = {
  'good.cfg': 'dir=${karaf.data}/log\n',
  'cycle.cfg': 'ok=1\na=${b}\nb=${a}\n',
  'twice.cfg': 'n=1\nn=2\nu=${nope}\n',
  'db-main.cfg': '',
  'db~main.cfg': '',
  'old.cfg.json': '{}',
  '.hidden.cfg': 'a=${a}',
};

test('config:check finds what a running agent reports', async (t) => {
  const { output, etc } = await withAgent(t, FILES);
  const reported = JSON.parse(
    await output('get', '--json', 'org.apache.karaf:type=config,name=*', 'Problems'),
  );
  const { status, out } = await run(['config:check', '--json', etc]);
  assert.equal(status, 1);
  assert.ok(reported.length >= 5);
  assert.deepEqual(
    JSON.parse(out),
    reported.map((problem) => ({ ...problem, file: join(etc, problem.file) })),
  );
});

test('config:check fails on an error, and on a warning only with --strict', async (t) => {
  const etc = tempFolder(t, { ...FILES, 'notes.txt': '' });
  const before = readdirSync(etc);
  const check = async (name, ...options) => {
    const { status, out } = await run(['config:check', ...options, join(etc, name)]);
    return `${status} ${out.replaceAll(join(etc, '/'), '')}`;
  };
  assert.equal(await check('good.cfg', '--strict'), '0 ');
  assert.match(await check('cycle.cfg'), /^1 cycle\.cfg:\d: error: .*\n$/);
  assert.match(await check('twice.cfg'), /^0 twice\.cfg:2: warning: .*\ntwice\.cfg:3: warning: .*nope.*\n$/);
  assert.match(await check('twice.cfg', '--strict', '-D', 'nope=1'), /^1 twice\.cfg:2: warning: .*\n$/);
  assert.equal(await check('none.cfg'), '1 none.cfg: error: does not exist\n');
  assert.match(await check('notes.txt'), /^1 notes\.txt: error: is no configuration/);
  assert.deepEqual(readdirSync(etc), before);
});

test('config:check follows config.properties, and checks it and the users too', async (t) => {
  const base = tempFolder(t, {
    'etc/config.properties': 'felix.fileinstall.dir=${karaf.base}/conf\n',
    'etc/users.properties': 'ada=\n',
    'conf/a.cfg': 'a=${a}\n',
    'bad/config.properties': '\nfelix.fileinstall.poll=soon\n',
  });
  assert.match(
    (await run(['config:check'], { KARAF_BASE: base })).out,
    /users\.properties:1: warning: .*\n.*conf.a\.cfg:1: error/,
  );
  assert.match(
    (await run(['config:check', join(base, 'bad')])).out,
    /config\.properties:2: error: .*poll must be/,
  );
  assert.deepEqual(await run(['config:check', '--strict', join(root, 'etc')]), {
    status: 0,
    out: '',
    err: '',
  });
});
