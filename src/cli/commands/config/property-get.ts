import { textOf } from '../../../properties/property-value';
import { didYouMean } from '../../../base/nearest';
import { quoted } from '../../../base/printable';
import { defineCommand } from '../../core/command';
import { KEY_ARGUMENT, PID_OPTION, RAW_OPTION, valuesOf } from '../../config/subject';
import { EXIT, Failure } from '../../core/failure';
import { JSON_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: "Print one property's value",
  arguments: { key: KEY_ARGUMENT },
  options: { ...PID_OPTION, ...RAW_OPTION, ...JSON_OPTION },
  examples: ['config:property-get -p org.apache.karaf.log size'],
  async run({ key, pid, raw, json }, { remote, out }) {
    const values = await valuesOf(remote, pid, raw);
    const value = values.get(key);
    if (value === undefined) {
      throw new Failure(
        EXIT.failed,
        `${pid ?? remote.edit?.pid} has no property ${quoted(key)}${didYouMean(key, values.keys())}`,
      );
    }
    if (json) out.json(value);
    else out.value(textOf(value));
  },
});
