import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type FeedEntry, MOST_KEPT } from '../agent/feed';
import { useAgent } from '../agent/live-agent';
import { useSignal } from '../agent/signal';
import { hrefOf, type Route } from '../ui/route';
import { Button } from '../ui/button';
import { counted, formatDateTime, formatNumber, formatTime } from '../ui/format';
import { useFirst } from '../ui/more';
import { Empty, Failure } from '../ui/notice';
import { PageSearch, termsOf } from '../ui/search';
import { Value } from '../ui/value';

const GAP = 'Some notifications were missed here, while the connection was lost.';

const texts = new WeakMap<FeedEntry, string>();

function textOf(entry: FeedEntry): string {
  const { type, source, message, userData } = entry.notification;
  if (!texts.has(entry))
    texts.set(entry, [type, source, message, JSON.stringify(userData ?? '')].join('\n').toLowerCase());
  return texts.get(entry)!;
}

export function NotificationsPage({ route }: { route: Route }): VNode {
  const { feed } = useAgent();
  useSignal(feed.changed);
  const [paused, setPaused] = useState<{ entries: FeedEntry[]; total: number } | undefined>(undefined);
  const terms = termsOf(route.q ?? '');
  const { entries } = paused ?? feed;
  const matching = entries.filter((entry) => terms.every((term) => textOf(entry).includes(term))).reverse();
  const [shown, more] = useFirst(matching, 100);

  function clear(): void {
    feed.clear();
    if (paused) setPaused({ entries: [], total: feed.total });
  }

  return (
    <div class="page">
      <header class="title">
        <div>
          <h1>Notifications</h1>
          <p class="muted">
            {paused
              ? `Paused; ${formatNumber(feed.total - paused.total)} new.`
              : `${counted(entries.length, 'notification')}, newest first.`}
            {feed.dropped > 0 &&
              ` Only the last ${formatNumber(MOST_KEPT)} are kept; ${formatNumber(feed.dropped)} are gone.`}
          </p>
        </div>
      </header>
      <div class="tools">
        <PageSearch route={route} label="Filter notifications" placeholder="Type, source or text" />
        <Button
          icon={paused ? 'play' : 'pause'}
          onClick={() => setPaused(paused ? undefined : { entries: [...feed.entries], total: feed.total })}
        >
          {paused ? 'Resume' : 'Pause'}
        </Button>
        <Button onClick={clear}>Clear</Button>
      </div>
      <Failure error={feed.refusal} />
      {feed.gap && !paused && <p class="gap">{GAP}</p>}
      {shown.length > 0 ? (
        <ol class="card divided">
          {shown.map((entry) => (
            <Entry key={entry.id} entry={entry} />
          ))}
        </ol>
      ) : entries.length > 0 ? (
        <Empty icon="search" title="None matches">
          The filter hides {counted(entries.length, 'notification')}.
        </Empty>
      ) : (
        <Empty icon="bell" title="Nothing yet">
          Notifications show here as they happen. Change a configuration or an attribute to see one.
        </Empty>
      )}
      {more}
    </div>
  );
}

function Entry({ entry: { notification, afterGap } }: { entry: FeedEntry }): VNode {
  const { type, source, timeStamp, message, userData } = notification;
  return (
    <li>
      <div class="notification">
        <time class="muted" title={formatDateTime(timeStamp)}>
          {formatTime(timeStamp)}
        </time>
        <code class="type">{type}</code>
        <div class="content">
          <p>{message}</p>
          <a class="source" href={hrefOf({ page: 'mbeans', subject: source })}>
            {source}
          </a>
          {userData !== null && userData !== undefined && <Value value={userData} />}
        </div>
      </div>
      {afterGap && <p class="gap">{GAP}</p>}
    </li>
  );
}
