import type { VNode } from 'preact';
import { type Standing, standingAmong } from '../../members/standing';
import { denial } from '../agent/rights';
import { useAgent } from '../agent/live-agent';
import { useLoad } from '../agent/use-load';
import { FLEET_MBEAN } from '../agent/workers';
import { hrefOf } from '../ui/route';
import { counted, formatNumber } from '../ui/format';
import { useFirst } from '../ui/more';
import { Empty, Failure, Notice } from '../ui/notice';

const REFRESH_EVERY = 2000;

interface Member {
  readonly id: string;
  readonly name: string;
  readonly host?: string;
  readonly worker?: string;
  readonly silent?: true;
  readonly url: string | null;
  readonly self: boolean;
  readonly upToDate: boolean;
  readonly rejected: string[];
}

export const workerTitle = (worker: string): string => (/^\d/.test(worker) ? `worker ${worker}` : worker);

const isWell = ({ upToDate, rejected }: Member): boolean => upToDate && rejected.length === 0;

export function FleetPage(): VNode | null {
  const { readings, caller } = useAgent();
  const { data, error } = useLoad(
    async () =>
      Object.values(
        await readings.read(FLEET_MBEAN, ['Stale', 'StaleReason', 'Members', 'MissingWorkers']),
      )[0] ?? null,
    [],
    REFRESH_EVERY,
  );
  const members = (data?.values.Members ?? []) as Member[];
  const standingOf = standingAmong(members);
  // Those that need attention come first.
  const [shown, more] = useFirst(
    members.toSorted((a, b) => Number(isWell(a)) - Number(isWell(b))),
    200,
  );
  if (data === null) {
    return (
      <Empty icon="servers" level={1} title="This agent is in no fleet">
        Agents that are started with the same <code>--store etcd://…</code> share their configurations, and
        show here. So do the processes of an application that has the setting <code>group</code>.
      </Empty>
    );
  }
  const unlisted =
    data && !data.values.Members && (data.errors.Members?.message ?? denial(caller, 'list the members'));
  return (
    <div class="page">
      <header class="title">
        <div>
          <h1>Fleet</h1>
          {members.length > 0 && (
            <p class="muted">
              {counted(members.length, 'member')},{' '}
              {formatNumber(members.filter(({ upToDate }) => upToDate).length)} up to date.
            </p>
          )}
        </div>
      </header>
      <Failure error={error} />
      {data?.values.Stale === true && (
        <Notice tone="warn">
          This member is out of touch with etcd, and serves its local copy.
          {typeof data.values.StaleReason === 'string' && <p class="muted">{data.values.StaleReason}</p>}
        </Notice>
      )}
      {((data?.values.MissingWorkers ?? []) as string[]).map((worker) => (
        <Notice key={worker} tone="warn">
          No process has replaced {workerTitle(worker)}, which has gone.
        </Notice>
      ))}
      {unlisted && <Notice tone="bad">{unlisted}</Notice>}
      {data && !unlisted && members.length === 0 && (
        <Empty icon="servers" title="No members are registered">
          Each member shows here while it can reach etcd.
        </Empty>
      )}
      {members.length > 0 && (
        <div class="card divided members" role="table" aria-label="Members">
          <div role="row" class="member columns">
            {['Member', 'URL', 'State', 'Rejected'].map((title) => (
              <span role="columnheader" key={title}>
                {title}
              </span>
            ))}
          </div>
          {shown.map((member) => (
            <MemberRow key={member.id} member={member} standing={standingOf(member)} />
          ))}
        </div>
      )}
      {more}
    </div>
  );
}

/** The console of a member. Members report their own URLs, so only an agent's schemes become links. */
function consoleOf(url: string): string | undefined {
  return /^(ws|http)s?:\/\//.test(url) ? url.replace(/^ws/, 'http').replace(/\/rpc$/, '/') : undefined;
}

function MemberRow({ member, standing }: { member: Member; standing: Standing }): VNode {
  const { id, name, host, worker, url, self, upToDate, rejected } = member;
  const href = url ? consoleOf(url) : undefined;
  return (
    <div role="row" class="member">
      <div role="cell">
        <b>{name}</b> {worker && `${workerTitle(worker)} `}
        {self && <span class="tag accent">this one</span>}
        <p class="hint">{host ? `${host} · ${id}` : id}</p>
      </div>
      <div role="cell" class="value">
        {href ? (
          <a href={href} target="_blank" rel="noreferrer">
            {url}
          </a>
        ) : (
          <span class="nothing">{url ?? 'not listening'}</span>
        )}
      </div>
      <div role="cell">
        <span class={`dot ${upToDate ? 'good' : 'warn'}`}>
          {standing[0]!.toUpperCase() + standing.slice(1)}
        </span>
      </div>
      <div role="cell" class="tags">
        {rejected.length === 0 && <span class="nothing none">none</span>}
        {rejected.map((pid) => (
          <a key={pid} class="tag bad" href={hrefOf({ page: 'config', subject: pid })}>
            {pid}
          </a>
        ))}
      </div>
    </div>
  );
}
