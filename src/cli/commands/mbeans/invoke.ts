import type { OperationInfo } from '../../../client';
import { defineCommand } from '../../core/command';
import { usageError } from '../../core/failure';
import { chooseOverload, shortType, signatureOf } from '../../mbeans/convert';
import { membersOf, NAME_ARGUMENT } from '../../mbeans/members';
import { showValue } from '../../mbeans/show-value';
import type { Remote } from '../../core/remote';
import { JSON_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: 'Call an operation',
  arguments: {
    name: NAME_ARGUMENT,
    operation: { help: 'Its name', complete: membersOf(({ operations }) => operations) },
    argument: { help: "Converted by the parameter's type", rest: true, verbatim: true },
  },
  options: { signature: { value: 'TYPES', help: 'Choose an overload, as in String,Map' }, ...JSON_OPTION },
  examples: [
    "invoke 'org.apache.karaf:type=config,name=*' listProperties org.apache.karaf.log",
    `invoke 'org.apache.karaf:type=config,name=*' append my.config '{"size": 10}'`,
  ],
  async run({ name, operation, argument: words, signature, json }, { remote, out }) {
    const client = await remote.client();
    const overloads = await overloadsOf(remote, name, operation);
    // The agent refuses an unknown operation, and offers the nearest name.
    const chosen =
      overloads.length > 0 ? chooseOverload(withSignature(overloads, signature), words) : undefined;
    const types = overloads.length > 1 ? chosen?.operation.signature.map(({ type }) => type) : undefined;
    const result = await client.invoke(name, operation, chosen?.values ?? words, types);
    if (json) out.json(result);
    else if (result !== null) showValue(out, result);
  },
  async holdsSecret({ name, operation, argument: words }, remote) {
    const overloads = await overloadsOf(remote, name, operation);
    if (overloads.length === 0) return words.length > 0;
    const parameters = overloads.flatMap(({ signature }) => signature);
    // Whether a configuration's value is secret depends on its key, which only the config:* commands know.
    const writesConfiguration =
      parameters[0]?.name.match(/pid$/i) && overloads[0]?.impact !== 'INFO' && words.length > 1;
    return Boolean(writesConfiguration) || parameters.some(({ secret }) => secret);
  },
});

async function overloadsOf(remote: Remote, name: string, operation: string): Promise<OperationInfo[]> {
  const { operations } = await (await remote.client()).getMBeanInfo(name);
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
