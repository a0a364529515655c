import { defineCommand } from '../../core/command';
import { isSecretKey } from '../../config/secrets';
import { editWithoutPid, KEY_ARGUMENT, PID_OPTION } from '../../config/subject';

export default defineCommand({
  summary: "Add text to the end of a property's value, or create it",
  arguments: { key: KEY_ARGUMENT, value: { help: 'The text to add', verbatim: true } },
  options: PID_OPTION,
  examples: ['config:property-append -p org.apache.karaf.log size 0'],
  async run({ key, value, pid }, { remote }) {
    if (pid === undefined) editWithoutPid(remote).append(key, value);
    else await (await remote.config()).appendProperty(pid, key, value);
  },
  holdsSecret: isSecretKey,
});
