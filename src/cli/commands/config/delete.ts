import { identityOf } from '../../../config/pid';
import { defineCommand } from '../../core/command';
import { PID_ARGUMENT } from '../../config/subject';
import { usageError } from '../../core/failure';

export default defineCommand({
  summary: 'Remove a configuration and its file',
  details: 'config:history and config:rollback can bring it back.',
  arguments: { pid: PID_ARGUMENT },
  options: { force: { short: 'f', help: 'Also if it is being edited, which drops the edit' } },
  examples: ['config:delete my.config'],
  async run({ pid, force }, { remote }) {
    const isEdited = remote.edit !== undefined && identityOf(remote.edit.pid) === identityOf(pid);
    if (isEdited && !force) {
      throw usageError(`${pid} is being edited; run config:update or config:cancel first, or give --force`);
    }
    await (await remote.config()).delete(pid);
    if (isEdited) remote.edit = undefined;
  },
});
