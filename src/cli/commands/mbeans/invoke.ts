import type { Client, OperationInfo } from '../../../client';
import { defineCommand } from '../../core/command';
import { usageError } from '../../core/failure';
import { chooseOverload, shortType, signatureOf } from '../../mbeans/convert';
import { membersOf, NAME_ARGUMENT } from '../../mbeans/members';
import { showValue } from '../../mbeans/show-value';
import { ALL_OPTIONS, onAll, wantsAll } from '../../fleet/on-all';
import { JSON_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: 'Call an operation',
  arguments: {
    name: NAME_ARGUMENT,
    operation: { help: 'Its name', complete: membersOf(({ operations }) => operations) },
    argument: { help: "Converted by the parameter's type", rest: true, verbatim: true },
  },
  options: {
    signature: { value: 'TYPES', help: 'Choose an overload, as in String,Map' },
    ...JSON_OPTION,
    ...ALL_OPTIONS,
  },
  examples: [
    "invoke 'org.apache.karaf:type=config,name=*' listProperties org.apache.karaf.log",
    `invoke 'org.apache.karaf:type=config,name=*' append my.config '{"size": 10}'`,
    'invoke --all com.acme:type=Cache,name=users clear',
  ],
  async run(input, context) {
    const { name, operation, argument: words, signature, json } = input;
    const { remote, out } = context;
    const invoke = async (client: Client): Promise<unknown> => {
      const overloads = await overloadsOf(client, name, operation);
      // The agent refuses an unknown operation, and offers the nearest name.
      const chosen =
        overloads.length > 0 ? chooseOverload(withSignature(overloads, signature), words) : undefined;
      const types = overloads.length > 1 ? chosen?.operation.signature.map(({ type }) => type) : undefined;
      return client.invoke(name, operation, chosen?.values ?? words, types, { timeout: remote.timeout });
    };
    if (wantsAll(input)) return onAll(input, context, invoke, 'done');
    const result = await invoke(await remote.client());
    if (json) out.json(result);
    else if (result !== null) showValue(out, result);
  },
  async holdsSecret({ name, operation, argument: words }, remote) {
    const overloads = await overloadsOf(await remote.client(), name, operation);
    if (overloads.length === 0) return words.length > 0;
    const parameters = overloads.flatMap(({ signature }) => signature);
    // Whether a configuration's value is secret depends on its key, which only the config:* commands know.
    const writesConfiguration =
      parameters[0]?.name.match(/pid$/i) && overloads[0]?.impact !== 'INFO' && words.length > 1;
    return Boolean(writesConfiguration) || parameters.some(({ secret }) => secret);
  },
});

async function overloadsOf(client: Client, name: string, operation: string): Promise<OperationInfo[]> {
  const { operations } = await client.getMBeanInfo(name);
  return operations.filter((each) => each.name === operation);
}

function withSignature(overloads: OperationInfo[], signature: string | undefined): OperationInfo[] {
  if (signature === undefined) return overloads;
  const wanted = signature
    .split(',')
    .map((type) => shortType(type.trim()))
    .join();
  const matches = overloads.filter(
    (each) => each.signature.map(({ type }) => shortType(type)).join() === wanted,
  );
  if (matches.length > 0) return matches;
  throw usageError(`--signature fits none of ${overloads.map(signatureOf).join(', ')}`);
}
