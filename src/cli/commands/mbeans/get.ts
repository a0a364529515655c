import { defineCommand } from '../../core/command';
import { EXIT, usageError } from '../../core/failure';
import { getFromAll } from '../../fleet/get-all';
import { NAME_ARGUMENT, readableAttributes, readAttribute } from '../../mbeans/members';
import { showValue } from '../../mbeans/show-value';
import { JSON_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: "Read an MBean's attributes",
  details: 'One attribute prints its value alone, and may name a part of it: HeapMemoryUsage.used.',
  arguments: {
    name: NAME_ARGUMENT,
    attribute: { help: 'By default, all that can be read', rest: true, complete: readableAttributes },
  },
  options: {
    ...JSON_OPTION,
    all: { help: 'Read from every member of the fleet' },
    insecure: { help: 'With --all, send your credentials even where there is no verified TLS' },
  },
  examples: [
    "get 'org.apache.karaf:type=config,name=*' Configs",
    "get --json 'org.apache.karaf:type=config,name=*'",
    'get --all nodejs:type=Memory HeapMemoryUsage.used',
  ],
  async run(input, context) {
    if (input.all) return getFromAll(input, context);
    if (input.insecure) throw usageError('--insecure needs --all');
    const { name, attribute: attributes, json } = input;
    const { remote, out, err } = context;
    const client = await remote.client();
    const print = (value: unknown): void => (json ? out.json(value) : showValue(out, value));
    if (attributes.length === 1) return print(await readAttribute(client, name, attributes[0]!));
    const { values, errors } = await client.getAttributes(
      name,
      attributes.length > 0 ? attributes : undefined,
    );
    print(values);
    for (const [attribute, { message }] of Object.entries(errors))
      err.line(['red', 'error:'], ` ${attribute}: ${message}`);
    return Object.keys(errors).length > 0 ? EXIT.failed : EXIT.done;
  },
});
