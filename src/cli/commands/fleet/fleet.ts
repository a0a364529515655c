import { defineCommand } from '../../core/command';
import { membersOf } from '../../fleet/members';
import type { Span } from '../../core/output';
import { JSON_OPTION } from '../../core/shared-options';

const HEADINGS = ['NAME', 'ID', 'URL', 'STATE', 'REJECTED'];

export default defineCommand({
  summary: 'List the members of the fleet',
  details: 'Each has its URL, whether it is up to date, and the configurations that it has rejected.',
  options: JSON_OPTION,
  examples: ['fleet', 'fleet --json'],
  async run({ json }, context) {
    const members = await membersOf(context);
    if (json) return context.out.json(members);
    // The agent itself is behind only if it is cut off, and then it cannot know about the others.
    const cutOff = members.some(({ self, upToDate }) => self && !upToDate);
    context.out.table([
      HEADINGS.map((heading): Span => ['bold', heading]),
      ...members.map(({ name, id, url, self, upToDate, rejected }): Span[] => [
        name,
        id,
        url ?? '-',
        upToDate ? ['green', 'up to date'] : ['yellow', self ? 'stale' : cutOff ? 'unknown' : 'behind'],
        ['red', rejected.join(', ')],
      ]),
    ]);
  },
});
