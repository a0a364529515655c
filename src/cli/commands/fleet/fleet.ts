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
    if (json) return context.out.json(members);
    // The agent itself is behind only if it is cut off, and then it cannot know about the others.
    const cutOff = members.some(({ self, upToDate }) => self && !upToDate);
    const hasWorkers = members.some(({ worker }) => worker !== undefined);
    context.out.table([
      HEADINGS.filter((heading) => hasWorkers || heading !== 'WORKER').map((heading): Span => [
        'bold',
        heading,
      ]),
      ...members.map(({ name, worker, id, url, self, upToDate, silent, rejected }): Span[] => [
        name,
        ...(hasWorkers ? [worker ?? '-'] : []),
        id,
        url ?? '-',
        upToDate
          ? ['green', 'up to date']
          : ['yellow', silent ? 'no answer' : self ? 'stale' : cutOff ? 'unknown' : 'behind'],
        ['red', rejected.join(', ')],
      ]),
    ]);
  },
});
