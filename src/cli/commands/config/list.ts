import { defineCommand } from '../../core/command';
import { printProperties } from '../../config/properties';
import { PID_ARGUMENT, search } from '../../config/subject';
import { JSON_OPTION } from '../../core/shared-options';

const RULE = '-'.repeat(64);

export default defineCommand({
  summary: 'List configurations with their properties',
  arguments: {
    query: {
      help: 'An LDAP query over the properties',
      optional: true,
      complete: async (remote) =>
        (await PID_ARGUMENT.complete(remote, {})).map(
          (pid) => `(service.pid=${pid.replace(/[()*\\]/g, '\\$&')})`,
        ),
    },
  },
  options: { short: { short: 's', help: 'Print the PIDs alone' }, ...JSON_OPTION },
  examples: ['config:list', 'config:list "(service.pid=org.apache.karaf.log)"', 'config:list -s "(size=*)"'],
  async run({ query, short, json }, { remote, out }) {
    if (short) {
      const pids =
        query === undefined
          ? await (await remote.config()).getConfigs()
          : (await search(remote, query)).map(({ pid }) => pid);
      return json ? out.json(pids) : pids.forEach((pid) => out.line(pid));
    }
    const configurations = await search(remote, query);
    if (json) return out.json(configurations);
    for (const { pid, factoryPid, location, properties } of configurations) {
      out.line(['dim', RULE]);
      out.line('Pid:            ', ['bold', pid]);
      if (factoryPid !== null) out.line(`FactoryPid:     ${factoryPid}`);
      out.line(`BundleLocation: ${location}`);
      out.line('Properties:');
      printProperties(out, Object.entries(properties));
    }
  },
});
