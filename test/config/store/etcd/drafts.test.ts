import assert from 'node:assert/strict';
import { readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { LocalCopy } from '../../../../src/config/store/etcd/local-copy';
import { tempFolder } from '../../../support/folder';
import { inboxLogger } from '../../../support/inbox';

test("a dead member's draft of the local copy is removed, even if it is dated in the future", async (t) => {
  const folder = tempFolder(t);
  const copies = () => readdirSync(folder).filter((name) => name.startsWith('etcd-copy-'));
  const copy = new LocalCopy(folder, { hosts: ['h'], prefix: '/p/' } as any, new Map(), inboxLogger());
  copy.changed();
  await copy.flush();
  const [name] = copies();
  const draft = join(folder, `${name}.draft`);
  writeFileSync(draft, '');
  utimesSync(draft, Date.now() / 1000 + 3600, Date.now() / 1000 + 3600);
  assert.deepEqual([await copy.load(), copies()], [new Map(), [name]]);
});
