import { defineCommand } from '../../core/command';
import { printProperties } from '../../config/properties';
import { PID_OPTION, RAW_OPTION, valuesOf } from '../../config/subject';
import { JSON_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: "List a configuration's properties, with the pending changes",
  options: { ...PID_OPTION, ...RAW_OPTION, ...JSON_OPTION },
  examples: ['config:property-list -p org.apache.karaf.log'],
  async run({ pid, raw, json }, { remote, out }) {
    const values = await valuesOf(remote, pid, raw);
    if (json) out.json(Object.fromEntries(values));
    else printProperties(out, values);
  },
});
