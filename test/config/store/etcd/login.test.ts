import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { run } from '../../../cli/run';
import { failure, until } from '../../service';
import { tempFolder } from '../../../support/folder';
import { findTool, TOOLS } from '../../../support/system-tools';
import { below, dump, ownEtcd, startMember, withEtcd } from '../../../support/etcd';

const PASSWORD = 'correct-horse';

async function enableLogins(cluster) {
  for (const [name, permType] of [['root'], ['app', 'READWRITE'], ['reader', 'READ']]) {
    await cluster.call('auth/role/add', { name });
    if (permType) await cluster.call('auth/role/grant', { name, perm: { permType, ...below('/acme/') } });
    await cluster.call('auth/user/add', { name, password: PASSWORD });
    await cluster.call('auth/user/grant', { user: name, role: name });
  }
  await cluster.call('auth/enable');
}

const tokenOf = async (cluster, name) =>
  (await cluster.call('auth/authenticate', { name, password: PASSWORD })).token;

withEtcd(() =>
  describe('getting into etcd', { concurrency: 2 }, () => {
    test('a login is used, renewed when its token lapses, and shown nowhere', async (t) => {
      const cluster = await ownEtcd(t, { flags: ['--bcrypt-cost=4'] });
      const store = cluster.url('acme');
      const as = (user, password = PASSWORD) =>
        startMember(t, { store, settings: { 'store.user': user, 'store.password': password } });
      const early = await as('app');
      await enableLogins(cluster);
      const root = () => tokenOf(cluster, 'root');

      await assert.rejects(startMember(t, { store }), /needs a login/);
      await assert.rejects(
        as('app', 'wrong-horse'),
        ({ message }: Error) => /authentication failed/.test(message) && !/horse/.test(message),
      );
      const a = await as('app');
      await a.call('setProperty', 'a', 'x', '1');
      // This makes etcd forget the user's tokens.
      await cluster.call('auth/user/changepw', { name: 'app', password: PASSWORD }, await root());
      await a.call('appendProperty', 'a', 'x', '2');
      await early.call('appendProperty', 'a', 'x', '3');

      const reader = await as('reader');
      assert.deepEqual(await reader.values('a'), { x: '123' });
      await assert.rejects(
        reader.call('setProperty', 'a', 'x', '4'),
        failure('STORAGE_FAILED', /permission denied/),
      );
      const shown = [
        a.log.all,
        reader.log.all,
        await a.call('getConfiguration', 'a'),
        await a.fleet('Store'),
      ];
      assert.doesNotMatch(JSON.stringify([shown, await dump(cluster, '/acme/', await root())]), /horse/);
    });

    test('a member whose token has expired goes on watching, and writes once', async (t) => {
      const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
      const keys = tempFolder(t, { 'jwt.key': privateKey.export({ type: 'sec1', format: 'pem' }) });
      const jwt = `--auth-token=jwt,priv-key=${join(keys, 'jwt.key')},sign-method=ES256,ttl=3s`;
      const cluster = await ownEtcd(t, { flags: ['--bcrypt-cost=4', jwt] });
      await enableLogins(cluster);
      const options = {
        store: cluster.url('acme'),
        settings: { 'store.user': 'app', 'store.password': PASSWORD },
      };
      const [a, b] = [await startMember(t, options), await startMember(t, options)];
      await a.call('setProperty', 'a', 'x', '1');

      const younger = await tokenOf(cluster, 'app');
      await until(() =>
        dump(cluster, '/acme/', younger).then(
          () => false,
          ({ message }) => /invalid auth token/.test(message),
        ),
      );
      await a.call('appendProperty', 'a', 'x', '2');
      await until(async () => (await b.values('a')).x !== '1');
      assert.deepEqual(
        [await b.values('a'), await b.fleet('FullReads'), await b.problems()],
        [{ x: '12' }, 1, []],
      );
    });

    test("etcd's certificate is verified, and the member presents its own", async (t) => {
      const openssl = await findTool(TOOLS.openssl);
      if (openssl.skip) return t.skip(openssl.skip);
      const base = tempFolder(t, {
        'etc/mbean.agent.cfg':
          'store.tls.ca = etcd.crt\nstore.tls.cert = member.crt\nstore.tls.key = member.key\n',
      });
      const file = (name) => join(base, name);
      for (const name of ['etcd', 'member']) {
        const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1 -keyout ${name}.key -out ${name}.crt`;
        execFileSync(openssl.path, request.split(' '), { cwd: base, env: openssl.env, stdio: 'pipe' });
      }
      const flags = [
        `--cert-file=${file('etcd.crt')}`,
        `--key-file=${file('etcd.key')}`,
        '--client-cert-auth',
        `--trusted-ca-file=${file('member.crt')}`,
      ];
      const store = (await ownEtcd(t, { tls: true, flags })).url('acme');

      const warned = t.mock.method(process, 'emitWarning');
      await (await startMember(t, { base, store })).call('setProperty', 'a', 'x', '1');
      assert.deepEqual(
        warned.mock.calls.map((call) => call.arguments),
        [],
      );
      await assert.rejects(
        startMember(t, { base, store: store.replace('127.0.0.1', 'localhost'), data: tempFolder(t) }),
        /does not match certificate's altnames/,
      );
      assert.equal((await run(['store', 'export', file('out'), '--store', store, '--base', base])).status, 0);
      assert.match(readFileSync(file('out/a.cfg'), 'utf8'), /^x ?= ?1\n$/);
      await assert.rejects(startMember(t, { store, settings: { 'store.tls': true } }), /self-signed/);
      await assert.rejects(
        startMember(t, { store, settings: { 'store.tls.ca': file('etcd.crt') } }),
        /Cannot reach/,
      );
      await assert.rejects(startMember(t, { store }), /Cannot reach/);
    });
  }),
);
