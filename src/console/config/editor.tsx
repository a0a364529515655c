import type { VNode } from 'preact';
import { useEffect, useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Configuration, HistoryEntry, JsonSchema, Trial } from '../../client/browser';
import { SUPPLIED_KEYS } from '../../config/supplied-keys';
import { Fault } from '../forms/input';
import { Button } from '../ui/button';
import { counted } from '../ui/format';
import { useFirst } from '../ui/more';
import { Notice } from '../ui/notice';
import { Search } from '../ui/search';
import { breachesOf } from './breaches';
import { changeOf, conflicts, type KeyChange, useDrafts } from './drafts';
import { FIRST_PLAN } from './plan-fields';
import { Property } from './property';
import { Review } from './review';
import { own } from './values';

interface Props {
  pid: string;
  live: Configuration | undefined;
  schema: JsonSchema | undefined;
  comments: Readonly<Record<string, string>> | undefined;
  history: HistoryEntry[];
  denied: string | undefined;
  tryDenied: string | undefined;
  reload: () => void;
}

/** From this many keys on, they can be filtered. */
const MANY_KEYS = 20;

export function Editor({ pid, live, schema, comments, history, denied, tryDenied, reload }: Props): VNode {
  const drafts = useDrafts();
  const draft = drafts.of(pid);
  const [stage, setStage] = useState<'editing' | 'reviewing' | 'planning' | 'saved'>('editing');
  const [plan, setPlan] = useState(FIRST_PLAN);
  const inDialog = stage === 'reviewing' || stage === 'planning';
  // By key: what the last attempt to save has found. Each edit sets it anew, which also draws that edit at once.
  const [faults, setFaults] = useState<ReadonlyMap<string, string>>(new Map());
  const [refusals, setRefusals] = useState(0);
  const [filter, setFilter] = useState('');
  const [added, setAdded] = useState<{ key: string } | undefined>(undefined);
  const form = useRef<HTMLFormElement>(null);
  const revision = live?.revision ?? '';

  const keys = [
    ...new Set([...Object.keys(live?.raw ?? {}), ...Object.keys(schema?.properties ?? {}), ...draft.keys()]),
  ].filter((key) => !SUPPLIED_KEYS.has(key));
  const matching = keys.filter((key) => key.toLowerCase().includes(filter.toLowerCase()));
  const [first, more] = useFirst(matching, 200);
  // What is about to be saved is never out of sight.
  const shown = new Set([...first, ...draft.keys()]);
  const conflicting = [...draft]
    .filter(([key, edit]) => conflicts(key, edit, live, history))
    .map(([key]) => key);
  const blocked = denied ?? (conflicting.length > 0 ? 'Resolve the conflicts first.' : undefined);

  function change(key: string, edit: KeyChange | undefined): void {
    const next = new Map(drafts.of(pid));
    if (edit) next.set(key, edit);
    else next.delete(key);
    drafts.put(pid, next);
    setFaults(new Map([...faults].filter(([other]) => other !== key)));
    setStage('editing');
  }

  function submit(event: Event): void {
    event.preventDefault();
    review('reviewing');
  }

  function review(next: 'reviewing' | 'planning'): void {
    if (blocked || (live && draft.size === 0)) return;
    const found = changeOf(draft).faults;
    setFaults(found);
    if (found.size === 0) setStage(next);
    else setRefusals(refusals + 1);
  }

  /** Moves a refusal that is about fields from the dialog to those fields. */
  function place(error: Error): void {
    const breaches = breachesOf(error, pid, [...shown]);
    if (!breaches) return;
    setFaults(breaches);
    setRefusals(refusals + 1);
    setStage('editing');
  }

  function add(key: string): void {
    if (own(live?.raw, key) === undefined && !draft.has(key))
      change(key, { text: '', base: undefined, revision });
    if (!shown.has(key) && keys.includes(key)) setFilter(key);
    setAdded({ key });
  }

  function discard(): void {
    drafts.put(pid);
    setFaults(new Map());
  }

  function saved(): void {
    drafts.put(pid);
    setStage('saved');
    reload();
  }

  function tried({ id }: Trial): void {
    drafts.tried.set(id, draft);
    discard();
    setStage('editing');
    document.querySelector('.page')?.scrollTo(0, 0);
  }

  const focus = (selector: string): void => form.current?.querySelector<HTMLElement>(selector)?.focus();
  useLayoutEffect(() => added && focus(`[aria-label="${CSS.escape(`Value of ${added.key}`)}"]`), [added]);
  useEffect(() => {
    if (refusals > 0) focus('[aria-invalid]');
  }, [refusals]);
  useLayoutEffect(() => {
    if (blocked && inDialog) setStage('editing');
  }, [blocked]);

  return (
    <>
      {denied && <Notice tone="locked">{denied}</Notice>}
      {!live && (
        <Notice tone="info">
          There is no configuration with this PID. Saving creates it. If it was deleted, History can bring it
          back.
        </Notice>
      )}
      {(keys.length >= MANY_KEYS || filter) && (
        <Search
          label="Filter keys"
          placeholder={`Filter ${counted(keys.length, 'key')}`}
          value={filter}
          onInput={setFilter}
        />
      )}
      <div class="card divided">
        <form class="divided" ref={form} onSubmit={submit}>
          {shown.size === 0 && <p class="item muted">{filter ? 'No key matches.' : 'No properties yet.'}</p>}
          {keys
            .filter((key) => shown.has(key))
            .map((key) => (
              <Property
                key={key}
                name={key}
                live={live}
                schema={own(schema?.properties, key)}
                comment={own(comments, key)}
                required={schema?.required?.includes(key) ?? false}
                edit={draft.get(key)}
                conflict={conflicting.includes(key)}
                fault={faults.get(key)}
                readOnly={denied !== undefined}
                onChange={(edit) => change(key, edit)}
              />
            ))}
          {more}
        </form>
        {!denied && <NewKey onAdd={add} />}
      </div>
      <div role="status" class="outcome pinned">
        {stage === 'saved' && <Notice tone="good">Saved.</Notice>}
      </div>
      {(draft.size > 0 || (!live && !denied)) && (
        <div class="save-bar">
          <span>
            {counted(draft.size, 'unsaved change')}{' '}
            {conflicting.length > 0 && (
              <span class="tag warn">{counted(conflicting.length, 'conflict')}</span>
            )}{' '}
            {faults.size > 0 && <span class="tag bad">{faults.size} invalid</span>}
          </span>
          {draft.size > 0 && <Button onClick={discard}>Discard</Button>}
          <Button icon="play" denied={blocked ?? tryDenied} onClick={() => review('planning')}>
            Try
          </Button>
          <Button look="primary" denied={blocked} onClick={() => form.current?.requestSubmit()}>
            {live ? 'Review and save' : 'Review and create'}
          </Button>
        </div>
      )}
      {inDialog && !blocked && (
        <Review
          pid={pid}
          change={changeOf(draft).change}
          revision={revision}
          trial={stage === 'planning' ? { plan, onPlan: setPlan, onStarted: tried } : undefined}
          onSaved={saved}
          onStale={reload}
          onRefused={place}
          onClose={() => setStage('editing')}
        />
      )}
    </>
  );
}

function NewKey({ onAdd }: { onAdd: (key: string) => void }): VNode {
  const [text, setText] = useState('');
  const faultId = useId();
  const key = text.trim();
  const fault = SUPPLIED_KEYS.has(key) ? 'The agent supplies this key itself.' : undefined;
  function submit(event: Event): void {
    event.preventDefault();
    if (key === '' || fault) return;
    onAdd(key);
    setText('');
  }
  return (
    <form class="new-key" onSubmit={submit}>
      <input
        type="text"
        class="value"
        aria-label="New key"
        aria-describedby={fault && faultId}
        placeholder="new.key"
        value={text}
        required
        autocapitalize="off"
        spellcheck={false}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <Button icon="plus" submit>
        Add
      </Button>
      <Fault id={faultId} message={fault} />
    </form>
  );
}
