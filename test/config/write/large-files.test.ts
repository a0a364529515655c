// A write to a large file is worked out over several turns of the event loop, before the store is asked.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { failure, MANAGER, testService } from '../service';

const LARGE = Array.from({ length: 2000 }, (_, n) => `key.${n} = value ${n}\n`).join('');

test('a hand edit that lands meanwhile is not lost', async (t) => {
  const { as, read, save } = await testService(t, { 'p.cfg': LARGE });
  let meanwhile;
  const access = {
    ...MANAGER,
    get trusted() {
      meanwhile?.();
      meanwhile = undefined;
      return false;
    },
  };
  const writing = as(access).call('setProperty', 'p', 'key.0', 'new');
  meanwhile = () => save('p.cfg', `${LARGE}hand = 1\n`);
  await writing;
  assert.equal(read('p.cfg'), `${LARGE.replace('value 0', 'new')}hand = 1\n`);
});

test("a caller who stops being an admin meanwhile gets no admin's write", async (t) => {
  const { as, read } = await testService(t, { 'p.cfg': LARGE }, { env: { TOKEN: 'hunter2' } });
  let checks = 0;
  const access = {
    ...MANAGER,
    // The second check is made with the file's lock held.
    checkWrite: () => checks++,
    get trusted() {
      return checks < 2;
    },
  };
  await assert.rejects(as(access).call('setProperty', 'p', 'key.0', '${env:TOKEN}'), /placeholder/);
  assert.equal(read('p.cfg'), LARGE);
});

test('a stale revision is reported before a bad change, and neither spoils the next write', async (t) => {
  const { call, read } = await testService(t, { 'p.cfg': LARGE });
  const bad = { set: { 'key.0': '${key.0}' } };
  await Promise.all([
    assert.rejects(call('apply', 'p', { ...bad, ifRevision: 'old' }), failure('CONFIG_CONFLICT')),
    assert.rejects(call('apply', 'p', bad), failure('CONFIG_INVALID', /refers to itself/)),
    call('setProperty', 'p', 'key.1', 'new'),
  ]);
  assert.equal(read('p.cfg'), LARGE.replace('value 1', 'new'));
});
