import { defineCommand } from '../../core/command';
import { editWithoutPid, KEY_ARGUMENT, PID_OPTION } from '../../config/subject';

export default defineCommand({
  summary: 'Remove a property',
  arguments: { key: KEY_ARGUMENT },
  options: PID_OPTION,
  examples: ['config:property-delete -p org.apache.karaf.log size'],
  async run({ key, pid }, { session }) {
    if (pid === undefined) editWithoutPid(session).delete(key);
    else await (await session.config()).deleteProperty(pid, key);
  },
});
