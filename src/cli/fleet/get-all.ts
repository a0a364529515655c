import type { Client } from '../../client';
import type { Context } from '../core/command';
import { EXIT } from '../core/failure';
import { readAttribute } from '../mbeans/members';
import { inline } from '../mbeans/show-value';
import { askAll } from './members';

interface Request {
  readonly name: string;
  readonly attribute: readonly string[];
  readonly json: boolean;
  readonly insecure: boolean;
}

/** `get --all`: a row for each member that answers, and an error for each that does not. */
export async function getFromAll(
  { name, attribute, json, insecure }: Request,
  context: Context,
): Promise<number> {
  const { out, err } = context;
  const answers = await askAll(context, insecure, (client) => read(client, name, attribute));
  if (json) {
    out.json(answers.map(({ member: { id, name, url }, ...result }) => ({ id, name, url, ...result })));
  } else {
    out.table(
      answers.flatMap((each) =>
        'value' in each ? [[each.member.name, each.member.url ?? '-', inline(each.value)]] : [],
      ),
    );
  }
  const failures = answers.filter((each) => 'error' in each);
  for (const { member, error } of failures) {
    err.line(['red', 'error:'], ` ${member.name} (${member.url ?? member.id}): ${error}`);
  }
  return failures.length > 0 ? EXIT.failed : EXIT.done;
}

async function read(client: Client, name: string, attributes: readonly string[]): Promise<unknown> {
  if (attributes.length === 1) return readAttribute(client, name, attributes[0]!);
  const { values, errors } = await client.getAttributes(
    name,
    attributes.length > 0 ? [...attributes] : undefined,
  );
  const failed = Object.entries(errors).map(([attribute, { message }]) => `${attribute}: ${message}`);
  if (failed.length > 0) throw new Error(failed.join('; '));
  return values;
}
