import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, rmSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { AuditLog } from '../../../src/security/audit/audit';
import { tempFolder } from '../../support/folder';
import { inboxLogger } from '../../support/inbox';

/** A full log, and a function that writes an entry some milliseconds later by the agent's own clock. */
function fullLog(t) {
  const folder = tempFolder(t, { 'audit.log': '' });
  const path = join(folder, 'audit.log');
  truncateSync(path, 10 * 2 ** 20);
  const logger = inboxLogger();
  const audit = new AuditLog(folder, logger);
  audit.close();
  let now = 0;
  t.mock.method(performance, 'now', () => now);
  const writeAfter = (ms) => {
    now += ms;
    audit.write({
      event: 'login',
      user: 'a',
      address: '',
      mbean: null,
      member: '',
      arguments: [],
      outcome: 'ok',
    });
  };
  return { folder, path, log: logger.lines.all, writeAfter };
}

for (const skew of [-3600, 3600]) {
  test(`a rotation's lock that is dated ${skew} s from now is broken after 10 s of waiting`, (t) => {
    const { path, writeAfter } = fullLog(t);
    const time = Date.now() / 1000 + skew;
    mkdirSync(`${path}.lock`);
    utimesSync(`${path}.lock`, time, time);
    for (const ms of [0, 9000]) writeAfter(ms);
    assert.equal(existsSync(`${path}.1`), false);
    for (const ms of [2000, 0]) writeAfter(ms);
    assert.equal(existsSync(`${path}.1`), true);
  });
}

test('nobody rotates while an agent that may be alive is at it, and one warning says what to do', (t) => {
  const { folder, path, log, writeAfter } = fullLog(t);
  const pin = `${path}.1-abc-1-def-0.pin`;
  writeFileSync(pin, '');
  for (const ms of [0, 60_000, 60_000]) writeAfter(ms);
  assert.equal(existsSync(`${path}.1`), false);
  assert.deepEqual(
    log.map((line) => line.endsWith(`delete ${pin}`)),
    [true],
  );
  rmSync(pin);
  writeAfter(0);
  assert.deepEqual(
    readdirSync(folder)
      .filter((name) => name.startsWith('audit'))
      .sort(),
    ['audit.log', 'audit.log.1'],
  );
});
