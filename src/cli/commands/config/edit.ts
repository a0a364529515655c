import { randomUUID } from 'node:crypto';
import { checkPid, factoryMemberPid } from '../../../config/pid';
import { quoted } from '../../../base/printable';
import { defineCommand } from '../../core/command';
import { PendingEdit } from '../../core/pending-edit';
import { PID_ARGUMENT, search } from '../../config/subject';
import { EXIT, Failure, usageError } from '../../core/failure';
import type { Remote } from '../../core/remote';

/** Karaf's option takes the file's ending. */
const FORMATS = new Map<string, 'cfg' | 'json'>([
  ['cfg', 'cfg'],
  ['json', 'json'],
  ['cfg.json', 'json'],
]);

export default defineCommand({
  summary: 'Begin to edit a configuration',
  details: 'Changes stay in this shell until config:update, which also creates a new configuration.',
  arguments: { pid: { ...PID_ARGUMENT, help: 'A PID, or an LDAP query that matches one configuration' } },
  options: {
    force: { short: 'f', help: 'Drop the edit that is under way' },
    factory: { help: 'PID is a factory: edit a configuration of it' },
    alias: { value: 'NAME', help: "That configuration's name; by default a new, random one" },
    type: {
      value: 'TYPE',
      help: 'The format of a new file: cfg, or json for PID.cfg.json',
      complete: async () => ['cfg', 'json'],
    },
  },
  examples: [
    'config:edit org.apache.karaf.log',
    'config:edit --factory --alias main db',
    'config:edit --type json my.config',
  ],
  async run({ pid, force, factory, alias, type }, { remote, err }) {
    const format = type === undefined ? undefined : FORMATS.get(type);
    if (type !== undefined && !format) throw usageError(`--type must be cfg or json, not ${quoted(type)}`);
    if (alias !== undefined && !factory) throw usageError('--alias needs --factory');
    if (remote.edit && !force) {
      throw usageError(
        `${remote.edit.pid} is being edited; run config:update or config:cancel first, or give --force`,
      );
    }
    const subject = factory
      ? factoryMemberPid(pid, alias ?? randomUUID())
      : pid.startsWith('(')
        ? await onlyMatch(remote, pid)
        : pid;
    checkPid(subject);
    remote.edit = await PendingEdit.begin(await remote.config(), subject, format);
    if (format && (remote.edit.format ?? format) !== format)
      err.line(['yellow', 'note:'], ` ${quoted(subject)} exists, and its file keeps its format`);
  },
});

async function onlyMatch(remote: Remote, query: string): Promise<string> {
  const pids = (await search(remote, query)).map(({ pid }) => pid);
  if (pids.length === 1) return pids[0]!;
  throw new Failure(
    EXIT.failed,
    `${quoted(query)} matches ${pids.length} configurations, and must match one`,
  );
}
