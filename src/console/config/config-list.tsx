import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Problem, Trial } from '../../client/browser';
import { useAgent } from '../agent/live-agent';
import { useSignal } from '../agent/signal';
import { useLoad } from '../agent/use-load';
import { hrefOf, type Route } from '../ui/route';
import { counted, formatNumber } from '../ui/format';
import { Icon } from '../ui/icon';
import { Empty, Failure } from '../ui/notice';
import { Rows, type RowView } from '../ui/rows';
import { termsOf } from '../ui/search';
import { useDrafts } from './drafts';
import { isRunning } from './trial';

/** An LDAP query costs the agent a pass over everything, so it waits for a pause in the typing. */
const QUERY_PAUSE = 250;

interface Found {
  /** Undefined until it is known. */
  readonly pids: string[] | undefined;
  readonly terms: string[];
  readonly searching: boolean;
  readonly error: Error | undefined;
}

function useSearch(all: string[] | undefined, search: string): Found {
  const { client, config, index } = useAgent();
  const isQuery = search.trimStart().startsWith('(');
  const terms = useMemo(() => (isQuery ? [] : termsOf(search)), [search]);
  const [query, setQuery] = useState('');
  useEffect(() => {
    const timer = setTimeout(() => setQuery(isQuery ? search : ''), QUERY_PAUSE);
    return () => clearTimeout(timer);
  }, [search]);

  const queried = useLoad(
    async () => (query ? (await config.listConfigurations(query)).map(({ pid }) => pid) : undefined),
    [query, all],
  );
  const wanted = terms.length > 0 ? all : undefined;
  // The result is the list whose properties are now in the index.
  const indexed = useLoad(async () => wanted && index.fill(client, wanted).then(() => wanted), [wanted]);
  const byText = useMemo(
    () =>
      all?.filter((pid) => terms.every((term) => pid.toLowerCase().includes(term) || index.holds(pid, term))),
    [all, terms, indexed.data],
  );
  if (isQuery)
    return {
      pids: queried.error ? undefined : queried.data,
      terms,
      searching: query !== search,
      error: queried.error,
    };
  return {
    pids: byText,
    terms,
    searching: !indexed.error && wanted !== undefined && indexed.data === undefined,
    error: indexed.error,
  };
}

interface Props {
  route: Route;
  problems: Problem[];
  trials: Trial[];
}

export function ConfigList({ route, problems, trials }: Props): VNode {
  const { config, configsChanged, index } = useAgent();
  const { q = '', subject } = route;
  const drafts = useDrafts();
  const { data: existing, error } = useLoad(() => config.getConfigs(), [useSignal(configsChanged)]);
  const onTrial = trials.filter(isRunning).map(({ pid }) => pid);
  // A file that was never readable, or a draft or a trial of a new one, is in no list of the agent's.
  const others = [...problems.flatMap(({ pid }) => pid ?? []), ...drafts.pids, ...onTrial];
  const all = useMemo(
    () => existing && [...new Set([...existing, ...others])].sort(),
    [existing, others.join('/')],
  );
  const { pids, terms, searching, error: searchError } = useSearch(all, q);

  function viewOf(at: number): RowView {
    const pid = pids![at]!;
    const own = problems.filter((problem) => problem.pid === pid);
    const term = terms.find((each) => !pid.toLowerCase().includes(each));
    const broken = own.some(({ severity }) => severity === 'error');
    const content = (
      <>
        <Icon name="file" />
        <span class="label">
          {pid} {term && <span class="muted">{index.keyWith(pid, term)}</span>}
        </span>
        {drafts.of(pid).size > 0 && <span class="tag accent">unsaved</span>}
        {onTrial.includes(pid) && <span class="tag accent">on trial</span>}
        {own.length > 0 && (
          <span class={`tag ${broken ? 'bad' : 'warn'}`}>{broken ? 'error' : 'warning'}</span>
        )}
      </>
    );
    return { content, title: pid, href: hrefOf({ page: 'config', subject: pid, q }) };
  }

  return (
    <>
      <Failure error={error ?? searchError} />
      {pids?.length ? (
        <Rows
          role="listbox"
          label="PIDs"
          count={pids.length}
          viewOf={viewOf}
          selected={pids.indexOf(subject ?? '')}
          scope={`${q}\n${subject}`}
        />
      ) : (
        pids &&
        !searching && (
          <Empty
            icon={q ? 'search' : 'file'}
            title={q ? 'No configuration matches' : 'No configurations yet'}
          >
            {q
              ? 'Text is looked for in PIDs, keys and values.'
              : 'Choose New, or put a .cfg file in the configuration folder.'}
          </Empty>
        )
      )}
      <p class="tally" role="status">
        {searching
          ? 'Searching…'
          : all &&
            `${q && pids ? `${formatNumber(pids.length)} of ` : ''}${counted(all.length, 'configuration')}`}
      </p>
    </>
  );
}
