// `--all`: a command's work, done on every member.
import type { Client } from '../../client';
import type { Member } from '../../members/member';
import type { Context, Options } from '../core/command';
import { EXIT, usageError } from '../core/failure';
import { inline } from '../mbeans/show-value';
import { askAll } from './members';

export const ALL_OPTIONS = {
  all: { help: 'Do it on every member of the fleet or group' },
  insecure: { help: 'With --all, send your credentials even where there is no verified TLS' },
} as const satisfies Options;

export function wantsAll({
  all,
  insecure,
  worker,
}: {
  all: boolean;
  insecure: boolean;
  worker?: string;
}): boolean {
  if (all && worker !== undefined) throw usageError('Give --all or --worker, not both');
  if (insecure && !all) throw usageError('--insecure needs --all');
  return all;
}

/** A row for each member that succeeds, and an error for each that does not. `done` is shown for no result. */
export async function onAll(
  { json, insecure }: { json: boolean; insecure: boolean },
  context: Context,
  work: (client: Client) => Promise<unknown>,
  done?: string,
): Promise<number> {
  const { out, err } = context;
  const answers = await askAll(context, insecure, async (client) => (await work(client)) ?? null);
  if (json) {
    out.json(
      answers.map(({ member: { id, name, worker, url }, ...result }) => ({
        id,
        name,
        worker,
        url,
        ...result,
      })),
    );
  } else {
    const shown = (value: unknown): string => (value === null && done ? done : inline(value));
    out.table(
      answers.flatMap((each) =>
        'value' in each ? [[each.member.name, placeOf(each.member) ?? '-', shown(each.value)]] : [],
      ),
    );
  }
  const failures = answers.filter((each) => 'error' in each);
  for (const { member, error } of failures) {
    err.line(['red', 'error:'], ` ${member.name} (${placeOf(member) ?? member.id}): ${error}`);
  }
  if (failures.length > 0) for (const note of await context.remote.describeBlocked()) err.line(`   ${note}`);
  return failures.length > 0 ? EXIT.failed : EXIT.done;
}

function placeOf({ url, worker }: Member): string | undefined {
  return url ?? (worker && `worker ${worker}`);
}
