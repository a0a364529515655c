import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { realDisk } from '../../src/config/store/folder/disk';
import { LocalCopy } from '../../src/config/store/etcd/local-copy';
import { liveAgents } from '../../src/state/agent-files';
import { testService, until } from '../config/service';
import { staffedAgent } from '../security/cast';
import { testAgent } from '../support/agent';
import { inboxLogger } from '../support/inbox';
import { findTool, TOOLS } from '../support/system-tools';

const FILES = { 'p.cfg': 'password=1\n' };
const NO_PORT = { port: false };
const readOnlyEtc = (path, mode) => {
  if (path.endsWith('etc')) throw Object.assign(new Error('EROFS'), { code: 'EROFS' });
  realDisk.access(path, mode);
};
const setPassword = ({ call }) => call('setProperty', 'p', 'password', '2');

/** For each thing in the state folder: how to start, and what then makes it. */
const WRITERS = {
  history: [(t) => testService(t, FILES), setPassword],
  work: [(t) => testService(t, FILES, { disk: { ...realDisk, access: readOnlyEtc } }), setPassword],
  'audit.log': [(t) => staffedAgent(t), ({ as }) => as('viewer')],
  agents: [(t) => testAgent(t, FILES), (_, state) => until(() => liveAgents(state).length === 1)],
  diagnostics: [
    (t) => testAgent(t, FILES, NO_PORT),
    ({ agent }) => agent.mbeans.invoke('nodejs:type=Diagnostics', 'report', []),
  ],
  'etcd-copy': [
    (t) => testService(t, FILES),
    (_, state) => {
      const copy = new LocalCopy(state, { prefix: 'p', hosts: [] }, new Map(), inboxLogger());
      copy.changed();
      return copy.flush();
    },
  ],
};

describe('after git clean under a running agent', { concurrency: true }, () => {
  for (const [name, [start, write]] of Object.entries<any>(WRITERS)) {
    test(`${name} comes back in a state folder that is private and hidden`, async (t) => {
      const { skip, path, env } = await findTool(TOOLS.git);
      if (skip) return t.skip(skip);
      const started = await start(t);
      const own = Object.fromEntries(Object.entries<string>(env).filter(([key]) => !key.startsWith('GIT_')));
      const git = (...args) => execFileSync(path, args, { cwd: started.base, env: own, encoding: 'utf8' });
      const state = join(started.base, 'data/mbean');
      git('init', '-q');
      git('add', 'etc');
      git('clean', '-fdxq');
      assert.equal(existsSync(state), false);
      await write(started, state);
      assert.ok(readdirSync(state).some((entry) => entry.startsWith(name)));
      assert.deepEqual(
        [git('ls-files', '--others', '--exclude-standard'), statSync(state).mode & 0o777],
        ['', 0o700],
      );
    });
  }
});
