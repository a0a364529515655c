import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Configuration, HistoryEntry } from '../../client/browser';
import { collect, historyOf } from '../../client/history-pages';
import { isFailure } from '../agent/failures';
import { useAgent } from '../agent/live-agent';
import { useSignal } from '../agent/signal';
import { useAction } from '../agent/use-action';
import { useLoad } from '../agent/use-load';
import { Button } from '../ui/button';
import { formatDateTime } from '../ui/format';
import { Empty, Failure, Notice } from '../ui/notice';
import { DiffView } from './diff';

interface Props {
  pid: string;
  live: Configuration | undefined;
  denied: string | undefined;
}

export function History({ pid, live, denied }: Props): VNode {
  const { config, configsChanged } = useAgent();
  const [wanted, setWanted] = useState(20);
  const { data: entries, error } = useLoad(
    () =>
      // One more than is shown tells whether there are more.
      collect(historyOf(config, pid, { limit: wanted + 1 })).catch((failure: unknown): HistoryEntry[] => {
        if (isFailure(failure, 'CONFIG_NOT_FOUND')) return [];
        throw failure;
      }),
    [useSignal(configsChanged), live?.revision, wanted],
  );
  const shown = entries?.slice(0, wanted) ?? [];
  const [restored, setRestored] = useState<string | undefined>(undefined);
  const { busy, error: refusal, run } = useAction();

  async function rollBack({ revision, time }: HistoryEntry): Promise<void> {
    setRestored(undefined);
    await config.rollback(pid, revision);
    setRestored(time);
  }

  return (
    <>
      {denied && <Notice tone="locked">{denied}</Notice>}
      <Failure error={error} />
      <div role="status" class="outcome pinned">
        <Failure error={refusal} />
        {restored && (
          <Notice tone="good">
            Rolled back to {formatDateTime(restored)}. That is a change too, and can be rolled back.
          </Notice>
        )}
      </div>
      {entries?.length === 0 && (
        <Empty icon="undo" title="No history yet">
          Each change shows here, whether it is made through the agent or in the file.
        </Empty>
      )}
      {shown.length > 0 && (
        <ol class="history">
          {shown.map((entry, index) => {
            const { revision, time, user, origin, diff } = entry;
            return (
              <li key={`${revision} ${time}`}>
                <div class="heading">
                  <p>
                    <b>{origin === 'file' ? 'In the file' : user}</b>{' '}
                    <time class="muted" dateTime={time}>
                      {formatDateTime(time)}
                    </time>{' '}
                    <code class="muted revision">{revision}</code>
                  </p>
                  {index === 0 && (!live || revision === live.revision) ? (
                    <span class="tag accent">current</span>
                  ) : (
                    <Button
                      icon="undo"
                      denied={denied}
                      busy={busy}
                      onClick={() => run(() => rollBack(entry))}
                    >
                      Roll back to this
                    </Button>
                  )}
                </div>
                {entry.unreadable ? (
                  <p class="muted">This version cannot be read.</p>
                ) : (
                  <DiffView diff={diff} />
                )}
              </li>
            );
          })}
        </ol>
      )}
      {entries && entries.length > wanted && (
        <div class="more">
          <Button onClick={() => setWanted(wanted * 2)}>Show older changes</Button>
        </div>
      )}
    </>
  );
}
