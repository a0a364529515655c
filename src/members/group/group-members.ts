import { describeSelf, type FleetMembers, type Member, type Members, type Self } from '../member';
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

/** The fleet of a group on etcd. The group hears of a death at once, where etcd would wait for a lease to end. */
export function withoutTheDead(group: Group, fleet: FleetMembers): Members {
  group.events.on('gone', (id) => fleet.remove(id));
  return {
    id: fleet.id,
    async list() {
      const members = await fleet.list();
      const { id: ours, processes } = group.roster;
      const living = new Set(processes.map(({ id }) => id));
      return members.filter((member) => member.group !== ours || living.has(member.id));
    },
  };
}
