import { defineCommand } from '../../core/command';
import { editWithoutPid, KEY_ARGUMENT, PID_OPTION } from '../../config/subject';

export default defineCommand({
  summary: 'Remove a property',
  arguments: { key: KEY_ARGUMENT },
  options: PID_OPTION,
  examples: ['config:property-delete -p org.apache.karaf.log size'],
  async run({ key, pid }, { remote }) {
    if (pid === undefined) editWithoutPid(remote).delete(key);
    else await (await remote.config()).deleteProperty(pid, key);
  },
});
