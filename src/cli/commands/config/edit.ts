import { randomUUID } from 'node:crypto';
import { checkPid, factoryMemberPid } from '../../../config/pid';
import { quoted } from '../../../base/printable';
import { defineCommand } from '../../core/command';
import { Edit } from '../../core/pending-edit';
import { PID_ARGUMENT, search } from '../../config/subject';
import { EXIT, Failure, usageError } from '../../core/failure';
import type { Session } from '../../core/remote';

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
  async run({ pid, force, factory, alias }, { session }) {
    if (alias !== undefined && !factory) throw usageError('--alias needs --factory');
    if (session.edit && !force) {
      throw usageError(
        `${session.edit.pid} is being edited; run config:update or config:cancel first, or give --force`,
      );
    }
    const subject = factory
      ? factoryMemberPid(pid, alias ?? randomUUID())
      : pid.startsWith('(')
        ? await onlyMatch(session, pid)
        : pid;
    checkPid(subject);
    session.edit = await Edit.begin(await session.config(), subject);
  },
});

async function onlyMatch(session: Session, query: string): Promise<string> {
  const pids = (await search(session, query)).map(({ pid }) => pid);
  if (pids.length === 1) return pids[0]!;
  throw new Failure(
    EXIT.failed,
    `${quoted(query)} matches ${pids.length} configurations, and must match one`,
  );
}
