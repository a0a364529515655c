import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type {
  ConfigMBean,
  Configuration,
  HistoryEntry,
  JsonSchema,
  MBeanInfo,
  Problem,
  Trial,
} from '../../client/browser';
import { MASK } from '../../secrets/mask';
import { historyOf } from '../../client/history-pages';
import { isFailure } from '../agent/failures';
import { useAgent } from '../agent/live-agent';
import { useSignal } from '../agent/signal';
import { useLoad } from '../agent/use-load';
import { amend, decoded, type Route } from '../ui/route';
import { Button } from '../ui/button';
import { Confirm } from '../ui/dialog';
import { useFirst } from '../ui/more';
import { Empty, Failure, Notice } from '../ui/notice';
import { Tabs } from '../ui/tabs';
import { type Draft, useDrafts } from './drafts';
import { Editor } from './editor';
import { History } from './history';
import { denialsOf } from './permissions';
import { isRunning, TrialCard, TrialList } from './trial';

const RECHECK_EVERY = 3000;

interface Props {
  pid: string;
  route: Route;
  info: MBeanInfo;
  problems: Problem[];
  /** Of all configurations, newest first. */
  trials: Trial[];
}

interface State {
  /** Undefined if there is no such configuration, or if its file has never been readable. */
  readonly live: Configuration | undefined;
  readonly unreadable: boolean;
  readonly schema: JsonSchema | undefined;
  /** Read only where it is needed to tell a conflict. */
  readonly history: HistoryEntry[];
}

/** Back to the revision at which the draft's oldest edit began. */
async function historySince(config: ConfigMBean, pid: string, draft: Draft): Promise<HistoryEntry[]> {
  const awaited = new Set([...draft.values()].map(({ revision }) => revision));
  const entries: HistoryEntry[] = [];
  for await (const entry of historyOf(config, pid)) {
    entries.push(entry);
    if (awaited.delete(entry.revision) && awaited.size === 0) break;
  }
  return entries;
}

async function stateOf(config: ConfigMBean, pid: string, draft: Draft): Promise<State> {
  let unreadable = false;
  const live = await config.getConfiguration(pid).catch((error: unknown) => {
    unreadable = isFailure(error, 'CONFIG_INVALID');
    if (!unreadable && !isFailure(error, 'CONFIG_NOT_FOUND')) throw error;
    return undefined;
  });
  const hidesChange = [...draft.values()].some(
    ({ base, revision }) => base === MASK && revision !== live?.revision,
  );
  // The editor can do without either.
  const [schema, history] = await Promise.all([
    config.getSchema(pid).catch(() => null),
    hidesChange ? historySince(config, pid, draft).catch(() => []) : [],
  ]);
  return { live, unreadable, schema: schema ?? undefined, history };
}

export function ConfigView({ pid, route, info, problems, trials: allTrials }: Props): VNode | null {
  const { config, caller, configsChanged } = useAgent();
  const drafts = useDrafts();
  const { data, error, reload } = useLoad(
    () => stateOf(config, pid, drafts.of(pid)),
    [useSignal(configsChanged)],
  );
  const [deleting, setDeleting] = useState(false);
  const [shownProblems, moreProblems] = useFirst(
    problems.filter((problem) => problem.pid === pid),
    5,
  );
  const live = data?.live;
  const trials = allTrials.filter((trial) => trial.pid === (live?.pid ?? pid));
  const [latest] = trials;
  const onTrial = latest !== undefined && isRunning(latest);
  // Whoever has seen it run, or has started it, is also shown how it ended.
  const watched = useRef<string | undefined>(undefined);
  if (onTrial) watched.current = latest.id;
  const showsLatest = latest && (latest.id === watched.current || drafts.tried.has(latest.id));
  const readsComments = live !== undefined && caller.roles.includes('admin');
  // The editor can do without them.
  const { data: comments } = useLoad(
    async () => (readsComments ? config.getComments(pid).catch(() => undefined) : undefined),
    [readsComments, live?.revision],
  );
  // `a~b` and `a-b` are one configuration, and must have one draft.
  useEffect(() => {
    if (live && live.pid !== pid && drafts.of(pid).size === 0) amend({ ...route, subject: live.pid });
  }, [live?.pid]);
  // No notification tells that a file has become read-only, or that a class was bound to it.
  useEffect(() => {
    const timer = live && setInterval(() => document.hidden || reload(), RECHECK_EVERY);
    return () => clearInterval(timer);
  }, [live?.pid]);
  if (!data) {
    return error ? (
      <Empty icon="file" level={1} title="This configuration is not available">
        {error.message}
      </Empty>
    ) : null;
  }

  const denials = denialsOf(caller, info, pid, live, onTrial || live?.trial !== undefined);
  const file = live?.properties['felix.fileinstall.filename'];
  async function remove(): Promise<void> {
    await config.delete(pid);
    drafts.put(pid);
    reload();
  }
  return (
    <>
      <header class="title">
        <div>
          <h1>{pid}</h1>
          {live && (
            <p class="facts">
              <span title={decoded(String(file))}>
                File <b>{decoded(String(file).split('/').at(-1)!)}</b>
              </span>
              {live.trial && (
                <span class="tag accent">This member runs the candidate of trial {live.trial}</span>
              )}
              {live.factoryPid && (
                <span>
                  Factory <b>{live.factoryPid}</b>
                </span>
              )}
              {live.location && (
                <span>
                  Bound by <b>{live.location}</b>
                </span>
              )}
            </p>
          )}
        </div>
        {(live ?? data.unreadable) && (
          <Button icon="trash" denied={denials.remove} onClick={() => setDeleting(true)}>
            Delete
          </Button>
        )}
      </header>
      <Tabs
        route={route}
        tabs={[
          { title: 'Properties' },
          { name: 'history', title: 'History' },
          { name: 'trials', title: 'Trials', count: trials.length || undefined },
        ]}
      />
      <Failure error={error} />
      {shownProblems.map(({ severity, line, message }, index) => (
        <Notice key={index} tone={severity === 'error' ? 'bad' : 'warn'}>
          {line !== null && <b>Line {line}: </b>}
          {message}
        </Notice>
      ))}
      {moreProblems}
      {showsLatest && route.tab !== 'trials' && route.tab !== 'history' && (
        <TrialCard key={latest.id} trial={latest} denials={denials} />
      )}
      {route.tab === 'trials' ? (
        <TrialList trials={trials} denials={denials} />
      ) : route.tab === 'history' ? (
        <History pid={pid} live={live} denied={denials.rollback} />
      ) : data.unreadable ? (
        <Empty icon="alert" title="Its file cannot be read">
          Repair the file, roll it back under History, or delete it.
        </Empty>
      ) : (
        <Editor
          pid={pid}
          {...data}
          comments={comments}
          denied={denials.edit}
          tryDenied={denials.try}
          reload={reload}
        />
      )}
      {deleting && (
        <Confirm
          title={`Delete ${pid}?`}
          verb="Delete"
          danger
          onConfirm={remove}
          onClose={() => setDeleting(false)}
        >
          <p>
            Its file is removed, and the application falls back to its defaults. History can bring it back.
          </p>
        </Confirm>
      )}
    </>
  );
}
