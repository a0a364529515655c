import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { CONFIG, testAgent } from '../../support/agent';
import { tempFolder } from '../../support/folder';
import { root } from '../../support/project';
import { basic, post, rpcCall } from '../../support/rpc';

// Made by the C library's crypt(3), of pässword and of s3cret.
const SPRING = '$2a$04$abcdefghijklmnopqrstuum174eFeoTj0DHmtuueFaS3Wde4P7wHG';
const HTPASSWD = '$2y$04$abcdefghijklmnopqrstuuLZYjhNQAOdpbzt4WxWlUHjv1wsyH5DG';
const JAAS =
  'encryption.enabled = true\nencryption.name = spring-security-crypto\nencryption.algorithm = bcrypt\n';

const statusOf = async (agent, user, password) =>
  (await post(agent.url, rpcCall('whoami'), basic(user, password))).status;

for (const jaas of [JAAS, '']) {
  test(`a bcrypt hash, marked or bare, takes its password alone, ${jaas ? 'with' : 'without'} Karaf's settings`, async (t) => {
    const { agent } = await testAgent(t, {
      'users.properties': `ada = {CRYPT}${SPRING}{CRYPT},viewer\nbob = ${HTPASSWD},viewer\n`,
      'org.apache.karaf.jaas.cfg': jaas,
    });
    const logins = [
      ['ada', 'pässword', 200],
      ['bob', 's3cret', 200],
      ['ada', 's3cret', 401],
      ['bob', HTPASSWD, 401],
      ['nobody', 'pässword', 401],
    ];
    for (const [user, password, status] of logins)
      assert.equal(await statusOf(agent, user, password), status);
    assert.deepEqual(await agent.mbeans.getAttribute(CONFIG, 'Problems'), []);
  });
}

test('a damaged or costly bcrypt hash is a warning, and a quick refusal', async (t) => {
  const { agent } = await testAgent(t, {
    'users.properties': `ada = {CRYPT}${SPRING.slice(0, -1)}{CRYPT},viewer\nbob = ${HTPASSWD.replace('$04', '$31')},viewer\n`,
  });
  assert.deepEqual(
    ((await agent.mbeans.getAttribute(CONFIG, 'Problems')) as any[]).map(({ message }) => message),
    [
      "'ada' has a damaged password hash, and cannot log in",
      "'bob' has a bcrypt hash whose cost is over 15, and cannot log in",
    ],
  );
  assert.deepEqual(
    [await statusOf(agent, 'ada', 'pässword'), await statusOf(agent, 'bob', 's3cret')],
    [401, 401],
  );
});

test('the library runs in a thread, and in a bundle without one', (t) => {
  const module = join(root, 'dist/src/security/users/bcrypt.js');
  const program = `
    let threads = 0;
    process.on('worker', () => threads++);
    const { matchesBcrypt } = require(${JSON.stringify(module)});
    Promise.all(['s3cret', 'wrong'].map((given) => matchesBcrypt(given, '${HTPASSWD}')))
      .then((results) => console.log(results.join(), threads));`;
  const outfile = join(tempFolder(t), 'bundle.js');
  buildSync({ stdin: { contents: program, resolveDir: root }, bundle: true, platform: 'node', outfile });
  const run = (...args) => execFileSync(process.execPath, args, { encoding: 'utf8' });
  assert.deepEqual([run('-e', program), run(outfile)], ['true,false 2\n', 'true,false 0\n']);
});
