import { randomUUID } from 'node:crypto';
import { checkPid, factoryMemberPid } from '../../../config/pid';
import { quoted } from '../../../base/printable';
import { defineCommand } from '../../core/command';
import { PendingEdit } from '../../core/pending-edit';
import { PID_ARGUMENT, search } from '../../config/subject';
import { EXIT, Failure, usageError } from '../../core/failure';
import type { Remote } from '../../core/remote';

export default defineCommand({
  summary: 'Begin to edit a configuration',
  details: 'Changes stay in this shell until config:update, which also creates a new configuration.',
  arguments: { pid: { ...PID_ARGUMENT, help: 'A PID, or an LDAP query that matches one configuration' } },
  options: {
    force: { short: 'f', help: 'Drop the edit that is under way' },
    factory: { help: 'PID is a factory: edit a configuration of it' },
    alias: { value: 'NAME', help: "That configuration's name; by default a new, random one" },
  },
  examples: ['config:edit org.apache.karaf.log', 'config:edit --factory --alias main db'],
  async run({ pid, force, factory, alias }, { remote }) {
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
    remote.edit = await PendingEdit.begin(await remote.config(), subject);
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
