// A write keeps what the file is: its readers, its links, its owner and its kind.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { realDisk } from '../../../../src/config/store/folder/disk';
import { editFile } from '../../../../src/config/store/folder/edit-file';
import { run } from '../../../cli/run';
import { defer } from '../../../support/cleanup';
import { tempFolder } from '../../../support/folder';
import { findTool, TOOLS } from '../../../support/system-tools';
import { failure, serviceOn, testService, until } from '../../service';

const FILES = { 'p.cfg': 'a=1\n' };
const ROOT = { skip: process.getuid() !== 0 && 'only root can give files away and make devices' };
const inode = (path) => fs.statSync(path).ino;
const ownership = (path) => (({ uid, gid, mode }) => [uid, gid, mode & 0o777])(fs.statSync(path));
const running = (run) => ({ disk: { ...realDisk, run } });
const NO_PROGRAMS = running(async () => undefined);

async function deleteAndRollBack({ call, revision }) {
  const before = await revision('p');
  await call('delete', 'p');
  await call('rollback', 'p', before);
}

/** A test that gets `setfacl` and `getfacl`. */
function aclTest(title, body) {
  test(title, async (t) => {
    const { skip, env } = await findTool(TOOLS.setfacl);
    if (skip) return t.skip(skip);
    process.env.PATH = env.PATH;
    const set = (...args) => execFileSync('setfacl', args, { env });
    await body(t, { set, get: (path) => execFileSync('getfacl', ['-np', path], { env, encoding: 'utf8' }) });
  });
}

describe('readers', () => {
  for (const [mode, entry] of [
    [0o600, 'u:1234:r'],
    [0o644, 'u:1234:-'],
    [0o640, 'g:4321:rw'],
  ] as const) {
    aclTest(
      `mode ${mode.toString(8)} with ${entry} survives a write, a deletion and a rollback`,
      async (t, acl) => {
        const service = await testService(t, FILES);
        const path = service.path('p.cfg');
        fs.chmodSync(path, mode);
        acl.set('-m', entry, path);
        const before = acl.get(path);
        await service.call('setProperty', 'p', 'a', '2');
        assert.equal(acl.get(path), before);
        await deleteAndRollBack(service);
        await service.call('appendProperty', 'p', 'a', '3');
        assert.deepEqual([acl.get(path), service.read('p.cfg')], [before, 'a=23\n']);
        assert.deepEqual(fs.readdirSync(service.etc), ['p.cfg']);
      },
    );
  }

  aclTest(
    "an ACL that is set between two writes counts, the file's or its folder's default",
    async (t, acl) => {
      for (const onFolder of [false, true]) {
        const service = await testService(t, FILES);
        const path = service.path('p.cfg');
        fs.chmodSync(path, 0o640);
        await service.call('setProperty', 'p', 'a', '2');
        // File times may be as coarse as the kernel's tick.
        const written = Date.now();
        await until(() => Date.now() > written + 10);
        acl.set(onFolder ? '-dm' : '-m', 'u:1234:r', onFolder ? service.etc : path);
        await service.call('setProperty', 'other', 'a', '1');
        const before = acl.get(path);
        await service.call('setProperty', 'p', 'a', '3');
        assert.equal(acl.get(path), before);
        await deleteAndRollBack(service);
        assert.equal(acl.get(path), before);
      }
    },
  );

  aclTest(
    'the ACL of a file behind a symbolic link survives, whatever the file is called',
    async (t, acl) => {
      const name = '-odd "name"\n-rw-r--r-- 1 0 0 ? x';
      const base = tempFolder(t, { [`real/${name}`]: 'a=1\n', 'etc/other.cfg': '' });
      const real = join(base, 'real', name);
      fs.symlinkSync(real, join(base, 'etc/p.cfg'));
      acl.set('-m', 'u:1234:r', real);
      const before = acl.get(real);
      await (await serviceOn(t, base)).call('setProperty', 'p', 'a', '2');
      assert.deepEqual([acl.get(real), fs.readFileSync(real, 'utf8')], [before, 'a=2\n']);
    },
  );

  aclTest('an ordinary file is renamed into place, and is asked about once', async (t, acl) => {
    let programs = 0;
    const options = running((...args) => (programs++, realDisk.run(...args)));
    const { call, path, etc } = await testService(t, { ...FILES, 'q.cfg': '' }, options);
    // This one is not handed down.
    acl.set('-m', 'u:1234:rx', etc);
    const write = async (pid) => {
      for (let n = 0; n < 10; n++) {
        const before = inode(path(`${pid}.cfg`));
        await call('appendProperty', pid, 'a', 'x');
        assert.notEqual(inode(path(`${pid}.cfg`)), before);
      }
    };
    await write('p');
    await Promise.all([write('p'), write('q')]);
    assert.equal(programs, 2);
  });

  for (const system of ['no programs', 'BusyBox']) {
    aclTest(`with ${system}, a write keeps the ACL and a rollback lets no new reader in`, async (t, acl) => {
      const busybox = system === 'BusyBox' && (await findTool(TOOLS.busybox));
      if (busybox.skip) return t.skip(busybox.skip);
      const applet = (program, args) => realDisk.run(busybox.path, [program.replace('/bin/', ''), ...args]);
      const files = { ...FILES, 'private.cfg': '' };
      const service = await testService(t, files, busybox ? running(applet) : NO_PROGRAMS);
      const [path, other] = [service.path('p.cfg'), service.path('private.cfg')];
      for (const each of [path, other]) fs.chmodSync(each, 0o600);
      acl.set('-m', 'u:1234:r', path);
      const [before, otherBefore] = [acl.get(path), inode(other)];
      for (const pid of ['p', 'private']) await service.call('setProperty', pid, 'a', '2');
      assert.equal(acl.get(path), before);
      assert.notEqual(inode(other), otherBefore);
      await deleteAndRollBack(service);
      assert.equal(ownership(path)[2], 0o600);
    });
  }

  aclTest('without getfacl, a file that had an ACL comes back for its owner alone', async (t, acl) => {
    const onlyLs = async (program, args) =>
      program.endsWith('ls') ? realDisk.run(program, args) : undefined;
    const service = await testService(t, FILES, running(onlyLs));
    fs.chmodSync(service.path('p.cfg'), 0o644);
    acl.set('-m', 'u:1234:-', service.path('p.cfg'));
    await deleteAndRollBack(service);
    assert.equal(ownership(service.path('p.cfg'))[2], 0o600);
  });

  const gnu = (mark, label) => (path) => `-rw-r--r--${mark} 1 0 0 ${label} 4 Jan  1 00:00 ${path}\n`;
  const mac =
    (mark, entries = '') =>
    (path) =>
      `-rw-r--r--${mark} 1 501  20  4 Jan  1 00:00 ${path}\n${entries}`;
  const ETC = gnu('.', 'system_u:object_r:etc_t:s0');
  for (const [what, file, made, renamed] of [
    ["SELinux's usual label", ETC, ETC, true],
    ['a label that another SELinux user gave', gnu('.', 'unconfined_u:object_r:etc_t:s0'), ETC, true],
    ['an SELinux label of its own', gnu('.', 'system_u:object_r:shadow_t:s0'), ETC, false],
    ["macOS's extended attributes", mac('@'), mac('@'), true],
    ["an ACL behind macOS's @", mac('@', ' 0: user:ada allow read\n'), mac(' '), false],
  ] as any[]) {
    test(`a file with ${what} is ${renamed ? 'renamed into' : 'written in'} place`, async (t) => {
      const ls = async (_, args) => made(args.at(-1)) + file(args.at(-2));
      const { call, path } = await testService(t, FILES, running(ls));
      const before = inode(path('p.cfg'));
      await call('setProperty', 'p', 'a', '2');
      assert.equal(inode(path('p.cfg')) !== before, renamed);
    });
  }

  aclTest('mbean user keeps the ACL and the second name of users.properties', async (t, acl) => {
    const etc = tempFolder(t, { 'users.properties': 'a=x\nb=x\nc=x\n' });
    const path = join(etc, 'users.properties');
    acl.set('-m', 'u:1234:r', path);
    const before = acl.get(path);
    assert.equal((await run(['user', 'remove', 'a', '--etc', etc])).status, 0);
    assert.equal(acl.get(path), before);
    acl.set('-b', path);
    fs.linkSync(path, join(etc, 'twin'));
    assert.equal((await run(['user', 'remove', 'b', '--etc', etc])).status, 0);
    assert.equal(fs.readFileSync(join(etc, 'twin'), 'utf8'), 'c=x\n');
  });
});

describe('links', () => {
  test('a second hard link shows each change, also one that was made after the first write', async (t) => {
    const { call, path, base, config } = await testService(t, FILES);
    await call('setProperty', 'p', 'a', 'long');
    for (const twin of [join(base, 'twin'), path('q.cfg')]) fs.linkSync(path('p.cfg'), twin);
    await call('setProperty', 'p', 'a', '3');
    assert.equal(fs.readFileSync(join(base, 'twin'), 'utf8'), 'a=3\n');
    await until(() => config.get('q')?.properties.a === '3');
  });

  test('a deleted symbolic link comes back as a link, unless its file has changed since', async (t) => {
    const base = tempFolder(t, { real: 'a=1\n', 'etc/other.cfg': '' });
    fs.symlinkSync('../real', join(base, 'etc/p.cfg'));
    const service = await serviceOn(t, base);
    await deleteAndRollBack(service);
    assert.equal(fs.readlinkSync(service.path('p.cfg')), '../real');

    const before = await service.revision('p');
    await service.call('delete', 'p');
    fs.writeFileSync(join(base, 'real'), 'a=later\n');
    await service.call('rollback', 'p', before);
    assert.deepEqual([service.read('p.cfg'), service.read('../real')], ['a=1\n', 'a=later\n']);
  });
});

describe('owners', () => {
  const deletions = {
    'by a call': async (service) => (await service.call('delete', 'p'), service.restart()),
    'by hand': async (service) => {
      fs.rmSync(service.path('p.cfg'));
      await service.events.next();
      return service;
    },
    'while no agent ran': (service) => service.restart(() => fs.rmSync(service.path('p.cfg'))),
  };
  for (const [how, remove] of Object.entries(deletions)) {
    test(`a file that was deleted ${how} comes back with its owner and mode`, ROOT, async (t) => {
      const base = tempFolder(t, { 'etc/p.cfg': 'a=1\n' });
      const path = join(base, 'etc/p.cfg');
      fs.chownSync(path, 1234, 4321);
      fs.chmodSync(path, 0o660);
      const first = await serviceOn(t, base);
      const before = await first.revision('p');
      await (await remove(first)).call('rollback', 'p', before);
      assert.deepEqual(ownership(path), [1234, 4321, 0o660]);
    });
  }

  test("an agent that cannot give a file its group back does not pass that group's rights on", async (t) => {
    const fchown = () => {
      throw Object.assign(new Error('EPERM'), { code: 'EPERM' });
    };
    const service = await testService(t, FILES, { disk: { ...realDisk, fchown } });
    fs.chmodSync(service.path('p.cfg'), 0o664);
    await deleteAndRollBack(service);
    assert.equal(ownership(service.path('p.cfg'))[2], 0o644);
  });
});

describe('kinds', () => {
  const makers = {
    'named pipe': (path) => execFileSync('mkfifo', [path]),
    folder: (path) => fs.mkdirSync(path),
    socket: (path, t) => {
      const server = createServer().listen(path);
      defer(t, () => server.close());
      return once(server, 'listening');
    },
    // The numbers of the null device.
    device: (path) => spawnSync('mknod', [path, 'c', '1', '3']),
  };
  for (const [kind, make] of Object.entries<any>(makers)) {
    for (const linked of [false, true]) {
      test(
        `nothing replaces a ${linked ? 'link to a ' : ''}${kind}`,
        kind === 'device' ? ROOT : {},
        async (t) => {
          const { call, path, revision, base, etc } = await testService(t, FILES);
          const old = await revision('p');
          await call('delete', 'p');
          const special = linked ? join(base, 'special') : path('p.cfg');
          await make(special, t);
          if (!fs.existsSync(special)) return t.skip(`this system allows no ${kind} here`);
          if (linked) fs.symlinkSync(special, path('p.cfg'));
          const identity = () =>
            [special, path('p.cfg')].map((each) => fs.lstatSync(each)).map((s) => [s.ino, s.mode]);
          const before = identity();

          const refusal = new RegExp(`Cannot write p.cfg: it is a ${kind}, not a regular file`);
          await assert.rejects(call('setProperty', 'p', 'a', '2'), failure('STORAGE_FAILED', refusal));
          await assert.rejects(call('create', 'p'), failure('STORAGE_FAILED', refusal));
          await assert.rejects(call('rollback', 'p', old), failure('STORAGE_FAILED', refusal));
          await assert.rejects(call('delete', 'p'), failure('CONFIG_NOT_FOUND'));
          await assert.rejects(
            editFile(path('p.cfg'), () => Buffer.from('a=2\n')),
            refusal,
          );
          assert.deepEqual([identity(), fs.readdirSync(etc)], [before, ['p.cfg']]);
        },
      );
    }
  }

  test('a pipe that appears while a new file is being synced is left alone', async (t) => {
    let meanwhile;
    const fsync = (fd) => (meanwhile?.(), (meanwhile = undefined), realDisk.fsync(fd));
    const { call, path } = await testService(t, FILES, { disk: { ...realDisk, fsync } });
    meanwhile = () => execFileSync('mkfifo', [path('new.cfg')]);
    await assert.rejects(call('setProperty', 'new', 'a', '1'), failure('STORAGE_FAILED', /named pipe/));
    assert.ok(fs.statSync(path('new.cfg')).isFIFO());
  });

  test('mbean user and mbean init neither wait for a pipe nor replace it', async (t) => {
    const etc = tempFolder(t);
    const pipes = ['users.properties', 'config.properties'].map((name) => join(etc, name));
    execFileSync('mkfifo', pipes);
    const added = await run(['user', 'add', 'ada', '--etc', etc], {}, 'secret\n');
    assert.match(added.err, /users.properties: it is a named pipe/);
    assert.match((await run(['init', '--etc', etc])).out, /kept .*config\.properties/);
    for (const pipe of pipes) assert.ok(fs.statSync(pipe).isFIFO());
  });
});
