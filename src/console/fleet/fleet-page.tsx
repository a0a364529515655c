import type { VNode } from 'preact';
import { isFailure } from '../agent/failures';
import { useSession } from '../agent/session';
import { useLoad } from '../agent/use-load';
import { hrefOf } from '../app/route';
import { counted, formatNumber } from '../ui/format';
import { useFirst } from '../ui/more';
import { Empty, Failure, Notice } from '../ui/notice';

export const FLEET_MBEAN = 'mbean.agent:type=Fleet';
const REFRESH_EVERY = 2000;

interface Member {
  readonly id: string;
  readonly name: string;
  readonly url: string | null;
  readonly self: boolean;
  readonly upToDate: boolean;
  readonly rejected: string[];
}

const isWell = ({ upToDate, rejected }: Member): boolean => upToDate && rejected.length === 0;

export function FleetPage(): VNode | null {
  const { client } = useSession();
  const { data, error } = useLoad(
    () => client.getAttributes(FLEET_MBEAN, ['Stale', 'Members']),
    [],
    REFRESH_EVERY,
  );
  const members = (data?.values.Members ?? []) as Member[];
  // Those that need attention come first.
  const [shown, more] = useFirst(
    members.toSorted((a, b) => Number(isWell(a)) - Number(isWell(b))),
    200,
  );
  if (isFailure(error, 'InstanceNotFoundException')) {
    return (
      <Empty icon="servers" level={1} title="This agent is in no fleet">
        Agents that are started with the same <code>--store etcd://…</code> share their configurations, and
        show here.
      </Empty>
    );
  }
  const unlisted = data?.errors.Members?.message;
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
          This member cannot reach etcd. It serves its local copy and refuses writes, and this list may be out
          of date.
        </Notice>
      )}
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
            <MemberRow key={member.id} member={member} />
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

function MemberRow({ member: { id, name, url, self, upToDate, rejected } }: { member: Member }): VNode {
  const href = url ? consoleOf(url) : undefined;
  return (
    <div role="row" class="member">
      <div role="cell">
        <b>{name}</b> {self && <span class="tag accent">this one</span>}
        <p class="hint">{id}</p>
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
        <span class={`dot ${upToDate ? 'good' : 'warn'}`}>{upToDate ? 'Up to date' : 'Behind'}</span>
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
