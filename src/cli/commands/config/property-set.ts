import { rawOf, templateOfLiteral } from '../../../properties/template';
import { defineCommand } from '../../core/command';
import { isSecretKey } from '../../config/secrets';
import { editWithoutPid, KEY_ARGUMENT, PID_OPTION } from '../../config/subject';

export default defineCommand({
  summary: 'Set or create a property',
  arguments: { key: KEY_ARGUMENT, value: { help: 'Its new value', verbatim: true } },
  options: { ...PID_OPTION, literal: { help: 'Store ${…} as text, not as a placeholder' } },
  examples: [
    'config:property-set -p org.apache.karaf.log size 1000',
    "config:property-set -p my.config --literal greeting 'Hello, ${name}'",
  ],
  async run({ key, value, pid, literal }, { remote }) {
    if (pid === undefined) {
      // One commit may hold literal and live values, so each is kept in the raw form that means the same.
      editWithoutPid(remote).set(key, literal ? rawOf(templateOfLiteral(value)) : value, value);
    } else if (literal) await (await remote.config()).apply(pid, { set: { [key]: value }, literal });
    else await (await remote.config()).setProperty(pid, key, value);
  },
  holdsSecret: isSecretKey,
});
