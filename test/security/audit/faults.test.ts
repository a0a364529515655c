import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { AuditLog } from '../../../src/security/audit/audit';
import { defer } from '../../support/cleanup';
import { tempFolder } from '../../support/folder';
import { inboxLogger } from '../../support/inbox';

const linesOf = (text) => text.split('\n').slice(0, -1);
const memberOf = (line) => JSON.parse(line).member;

function auditIn(t, folder) {
  const audit = new AuditLog(folder, inboxLogger());
  defer(t, () => audit.close());
  return audit;
}

test('when the disk fills and has room again, each entry is whole in the file or in the log', (t) => {
  const folder = tempFolder(t);
  const members = Array.from({ length: 20 }, (_, n) => `entry ${n}`);
  const program = `
    const { AuditLog } = require(${JSON.stringify(require.resolve('../../../src/security/audit/audit'))});
    const audit = new AuditLog(process.argv[1], { error() {}, warn: (line) => console.log(line.slice(6)) });
    for (const member of ${JSON.stringify(members)}) audit.write({ member, user: 'zoë' });`;
  // A limit on the size of files cuts a write short just as a full disk does.
  const limited = ['-c', 'ulimit -f 1; exec "$@"', 'sh', process.execPath, '-e', program, folder];
  const logged = linesOf(execFileSync('sh', limited, { encoding: 'utf8' })).map(memberOf);
  auditIn(t, folder).write({ member: 'later' });
  const filed = linesOf(readFileSync(join(folder, 'audit.log'), 'utf8')).map(memberOf);
  assert.equal(filed.pop(), 'later');
  assert.ok(filed.length > 0 && logged.length > 0);
  assert.deepEqual([...filed, ...logged], members);
});

test('a line that another process left torn swallows no entry, before the start or after it', (t) => {
  const torn = '{"version":1,"member":"a ';
  const folder = tempFolder(t, { 'audit.log': torn });
  const audit = auditIn(t, folder);
  audit.write({ member: 'first' });
  appendFileSync(join(folder, 'audit.log'), torn);
  audit.write({ member: 'second' });
  const lines = linesOf(readFileSync(join(folder, 'audit.log'), 'utf8'));
  assert.deepEqual(
    lines.map((line) => (line === torn ? 'torn' : memberOf(line))),
    ['torn', 'first', 'torn', 'second'],
  );
});
