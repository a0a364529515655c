import { standingAmong } from '../../../members/standing';
import { defineCommand } from '../../core/command';
import { membersOf } from '../../fleet/members';
import type { Span } from '../../core/output';
import { JSON_OPTION } from '../../core/shared-options';

const HEADINGS = ['NAME', 'WORKER', 'ID', 'URL', 'STATE', 'REJECTED'];

export default defineCommand({
  summary: 'List the members of the fleet, or the processes of the group',
  details: 'Each has its URL, whether it is up to date, and the configurations that it has rejected.',
  options: JSON_OPTION,
  examples: ['fleet', 'fleet --json'],
  async run({ json }, context) {
    const members = await membersOf(context);
    // On etcd, a blocked member counts as up to date until it misses a change.
    for (const note of await context.remote.describeBlocked())
      context.err.line(['yellow', 'warning:'], ` ${note}`);
    if (json) return context.out.json(members);
    const standingOf = standingAmong(members);
    const hasWorkers = members.some(({ worker }) => worker !== undefined);
    context.out.table([
      HEADINGS.filter((heading) => hasWorkers || heading !== 'WORKER').map((heading): Span => [
        'bold',
        heading,
      ]),
      ...members.map((member): Span[] => [
        member.name,
        ...(hasWorkers ? [member.worker ?? '-'] : []),
        member.id,
        member.url ?? '-',
        [member.upToDate ? 'green' : 'yellow', standingOf(member)],
        ['red', member.rejected.join(', ')],
      ]),
    ]);
  },
});
