// Finds the system programs and libraries that tests and benchmarks use, or sets them up from Debian packages.
import { execFile } from 'node:child_process';
import { accessSync, constants, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { readlinkSync, renameSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { root } from '../project.mjs';

/** The programs that tests, drills and benchmarks use. scripts/tools/java.mjs has those for Java. */
export const TOOLS = Object.fromEntries(
  [
    ['busybox', 'busybox'],
    ['chromium', 'chromium'],
    ['curl', 'curl'],
    ['etcd', 'etcd-server'],
    ['etcdctl', 'etcd-client'],
    ['git', 'git'],
    ['nginx', 'nginx'],
    ['openssl', 'openssl'],
    ['prometheus', 'prometheus'],
    ['promtool', 'prometheus'],
    ['setfacl', 'acl'],
    ['tmux', 'tmux'],
  ].map(([command, name]) => [command, { command, packages: [name] }]),
);

/** Installing one of these would start a service on the machine, so root unpacks them too. */
const SERVICES = ['etcd-server', 'nginx', 'prometheus'];
const BIN_FOLDERS = ['usr/bin', 'usr/sbin', 'bin', 'sbin'];
const STALE_LOCK_MS = 30_000;

/**
 * Resolves to `{ path, root, env }` for a tool that is ready, or to `{ skip }` where it cannot be set up. Pass
 * `skip` to `t.skip`; it has been printed too. With CI=true that case throws instead.
 *
 * `env` is the whole environment to run the tool in, and `root` is the folder that holds its `usr/`. Dependencies
 * that were installed already stay below `/`.
 *
 * @param {object} tool
 * @param {string} [tool.command] a program's name, such as `tmux`
 * @param {string} [tool.file] or a path as Debian installs it, such as `/usr/share/java/jetty9-server.jar`
 * @param {string[]} tool.packages the Debian packages that provide it
 * @param {string} [tool.setting] a variable that may hold its path; for `tmux` the default is `TMUX_PATH`
 * @param {object} [system] what tests replace: the environment, the cache folder, and whether we are root
 */
export async function findTool(tool, system = {}) {
  const { env = process.env, cache = join(root, '.cache'), isRoot = process.getuid?.() === 0 } = system;
  const { command, file, packages } = tool;
  const setting = tool.setting ?? (command && `${command.toUpperCase().replace(/\W/g, '_')}_PATH`);
  if (setting && env[setting]) {
    if (!existsSync(env[setting])) throw new Error(`${setting} names ${env[setting]}, which does not exist`);
    return { path: env[setting], root: '/', env };
  }

  const unpacked = join(cache, 'tools', packages.join('+'));
  const find = () => locate(tool, '/', env) ?? locate(tool, unpacked, environmentFor(unpacked, env));
  try {
    if (!find()) {
      if (!onPath('apt-get', env)) throw new Error('this system has no apt-get');
      await withLock(join(cache, 'tools.lock'), async () => {
        const mayInstall = isRoot && !packages.some((name) => SERVICES.includes(name));
        if (!find()) await (mayInstall ? install(packages, env) : unpack(packages, unpacked, env));
      });
    }
    const found = find();
    if (!found) throw new Error('its packages do not hold it');
    return found;
  } catch (error) {
    const skip =
      `${command ?? file} is missing and could not be set up (${error.message.trim().split('\n').at(-1)}). ` +
      `Install it: sudo apt-get install ${packages.join(' ')}${setting ? `, or set ${setting}` : ''}`;
    if (env.CI === 'true') throw new Error(skip, { cause: error });
    console.error(`SKIPPED: ${skip}`);
    return { skip };
  }
}

function locate({ command, file }, top, env) {
  if (!existsSync(top)) return undefined;
  // A wrapper in usr/bin, like Chromium's, names absolute paths. Unpacked, only the program behind it works.
  const wrapped = command && top !== '/' && join(top, 'usr/lib', command, command);
  const path = wrapped && isProgram(wrapped) ? wrapped : command ? onPath(command, env) : join(top, file);
  return path && existsSync(path) ? { path, root: top, env } : undefined;
}

function onPath(command, env) {
  const names = process.platform === 'win32' ? [`${command}.exe`, command] : [command];
  const folders = (env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.flatMap((folder) => names.map((name) => join(folder, name))).find(isProgram);
}

function isProgram(path) {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function environmentFor(top, env) {
  const libraries = [join(top, 'usr/lib'), join(top, 'lib')].filter(existsSync).flatMap((folder) => {
    const below = (parent) =>
      readdirSync(parent, { withFileTypes: true })
        .filter((entry) => entry.isDirectory())
        .map((entry) => join(parent, entry.name));
    // Some packages keep private libraries one level below the architecture's folder.
    const architectures = below(folder).filter((path) => /-linux-[^/]*$/.test(path));
    return [folder, ...architectures, ...architectures.flatMap(below)];
  });
  const before = (folders, rest) => [...folders, rest].filter(Boolean).join(delimiter);
  return {
    ...env,
    PATH: before(
      BIN_FOLDERS.map((folder) => join(top, folder)),
      env.PATH,
    ),
    LD_LIBRARY_PATH: before(libraries, env.LD_LIBRARY_PATH),
  };
}

async function run(command, args, env, cwd) {
  const quiet = { ...env, DEBIAN_FRONTEND: 'noninteractive', LC_ALL: 'C' };
  return (await promisify(execFile)(command, args, { env: quiet, cwd, maxBuffer: 2 ** 26 })).stdout;
}

async function install(packages, env) {
  console.error(`Installing ${packages.join(', ')} with apt-get`);
  await run('apt-get', ['update'], env);
  await run(
    'apt-get',
    ['-o', 'DPkg::Lock::Timeout=120', 'install', '-y', '--no-install-recommends', ...packages],
    env,
  );
}

/** Needs no root: apt works on package lists of our own, and the files go into `target`, whole or not at all. */
async function unpack(packages, target, env) {
  console.error(`Unpacking ${packages.join(', ')} into ${target}`);
  const work = `${target}.work`;
  const [lists, archives, files] = ['lists', 'archives', 'files'].map((name) => join(work, name));
  rmSync(work, { recursive: true, force: true });
  for (const folder of [join(lists, 'partial'), archives, files]) mkdirSync(folder, { recursive: true });
  const own = [`Dir::State::Lists=${lists}`, `Dir::Cache=${work}`, 'Debug::NoLocking=1'].flatMap((o) => [
    '-o',
    o,
  ]);
  try {
    await run('apt-get', [...own, 'update'], env);
    const plan = await run(
      'apt-get',
      [...own, 'install', '--simulate', '--no-install-recommends', ...packages],
      env,
    );
    const missing = [...plan.matchAll(/^Inst (\S+)/gm)].map((match) => match[1]);
    await run('apt-get', [...own, 'download', ...new Set([...packages, ...missing])], env, archives);
    for (const name of readdirSync(archives).filter((each) => each.endsWith('.deb'))) {
      await run('dpkg', ['-x', join(archives, name), files], env);
    }
    keepLinksInside(files, files);
    rmSync(target, { recursive: true, force: true });
    renameSync(files, target);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** Packages link to absolute paths, which were unpacked below `top` instead. */
function keepLinksInside(top, folder) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) keepLinksInside(top, path);
    const target = entry.isSymbolicLink() ? readlinkSync(path) : '';
    if (isAbsolute(target) && existsSync(join(top, target))) {
      rmSync(path);
      symlinkSync(relative(folder, join(top, target)), path);
    }
  }
}

/** Test files run in processes of their own, so they take turns by a file, which its holder keeps fresh. */
async function withLock(path, work) {
  mkdirSync(dirname(path), { recursive: true });
  for (;;) {
    try {
      writeFileSync(path, '', { flag: 'wx' });
      break;
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
      const touched = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Date.now() - touched > STALE_LOCK_MS) rmSync(path, { force: true });
      await sleep(100);
    }
  }
  const refresh = setInterval(() => writeFileSync(path, ''), STALE_LOCK_MS / 10);
  try {
    await work();
  } finally {
    clearInterval(refresh);
    rmSync(path, { force: true });
  }
}
