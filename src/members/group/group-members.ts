import { describeSelf, type Member, type Members, type Self } from '../member';
import { PATIENCE_MS, say } from './conversation';
import type { Group } from './group';
import type { GroupProcess } from './roster';

type Report = ReturnType<typeof describeSelf>;

/**
 * The processes of a group that keeps its configurations in a folder. Each is asked when they are listed. The list
 * must come within `callTimeout`, even if one of them is blocked.
 */
export function groupMembers(group: Group, self: Self, callTimeout = (): number => Infinity): Members {
  group.serve('report', (socket) => {
    say(socket, describeSelf(self));
    socket.destroySoon();
  });

  const memberOf = async (process: GroupProcess): Promise<Member> => {
    const own = describeSelf(self);
    if (process.id === self.id) return { ...own, self: true, upToDate: true };
    const { id, name, since, worker } = process;
    const url = own.url?.replace(/[^/]+\/rpc$/, `${worker}/rpc`) ?? null;
    try {
      const [socket, report] = await group.call<Report, { topic: 'report' }>(
        process,
        { topic: 'report' },
        Math.min(PATIENCE_MS, callTimeout() / 2),
      );
      socket.destroy();
      return { ...report, url: url ?? report.url, self: false, upToDate: true };
    } catch {
      return {
        ...own,
        id,
        name,
        since,
        worker,
        url,
        rejected: [],
        self: false,
        upToDate: false,
        silent: true,
      };
    }
  };

  return { id: self.id, list: () => Promise.all(group.processes.map(memberOf)) };
}
