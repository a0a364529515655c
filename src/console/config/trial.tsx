// Trials as the configuration page shows them.
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { MBeanInfo, Trial } from '../../client/browser';
import { useAgent } from '../agent/live-agent';
import { useSignal } from '../agent/signal';
import { useAction } from '../agent/use-action';
import { useLoad } from '../agent/use-load';
import { Button } from '../ui/button';
import { Confirm } from '../ui/dialog';
import { counted, formatDateTime, formatNumber, formatTime } from '../ui/format';
import { useFirst } from '../ui/more';
import { Empty, Failure, Notice } from '../ui/notice';
import { DiffView } from './diff';
import { useDrafts } from './drafts';
import type { Denials } from './permissions';

/** No notification tells that a member has reported. */
const PROGRESS_EVERY = 1000;
const TONES = { running: 'accent', committed: 'good', reverted: 'warn', aborted: 'bad' } as const;
const MEMBER_TONES = { waiting: 'warn', running: 'accent', passed: 'good' } as const;
const ENDINGS = {
  commit: 'then it is committed',
  revert: 'then it is reverted',
  confirm: 'then it is reverted, unless someone has committed it',
} as const;

export const isRunning = ({ state }: Trial): boolean => state === 'running';

/** Newest first. None for a user who may not list them. */
export function useTrials(info: MBeanInfo | undefined): { trials: Trial[]; error: Error | undefined } {
  const { config, configsChanged } = useAgent();
  const allowed = info?.attributes.some((each) => each.name === 'Trials' && each.allowed);
  const {
    data: trials = [],
    error,
    reload,
  } = useLoad(async () => (allowed ? config.getTrials() : []), [useSignal(configsChanged), allowed]);
  const anyRuns = trials.some(isRunning);
  useEffect(() => {
    const timer = anyRuns ? setInterval(() => document.hidden || reload(), PROGRESS_EVERY) : undefined;
    return () => clearInterval(timer);
  }, [anyRuns]);
  return { trials, error };
}

interface Props {
  trial: Trial;
  denials: Denials;
}

export function TrialList({ trials, denials }: { trials: Trial[]; denials: Denials }): VNode {
  const [shown, more] = useFirst(trials, 10);
  return (
    <>
      {trials.length === 0 && (
        <Empty icon="play" title="No trials yet">
          Edit a value and choose Try. Some members then run the change, and it is stored only if it passes.
        </Empty>
      )}
      {shown.map((trial) => (
        <TrialCard key={trial.id} trial={trial} denials={denials} />
      ))}
      {more}
    </>
  );
}

export function TrialCard({ trial, denials }: Props): VNode {
  const { id, pid, state, user, started, plan, diff, progress } = trial;
  const drafts = useDrafts();
  const length = formatNumber(plan.for, 'milliseconds').replace(/ 0 \w+$/, '');
  const canResume = state !== 'committed' && drafts.tried.has(id) && drafts.of(pid).size === 0;
  return (
    <section class="card divided trial" aria-label={`Trial ${id}`}>
      <div class="item">
        <div class="heading">
          <h2>
            Trial <code class="muted">{id}</code> <span class={`tag ${TONES[state]}`}>{state}</span>
          </h2>
          {isRunning(trial) ? (
            <Endings trial={trial} denials={denials} />
          ) : (
            canResume && (
              <Button icon="edit" denied={denials.edit} onClick={() => drafts.put(pid, drafts.tried.get(id))}>
                Edit again
              </Button>
            )
          )}
        </div>
        <p class="muted">
          Started by {user} at <time dateTime={started}>{formatDateTime(started)}</time>.{' '}
          {counted(plan.steps.length, 'step')} of {length}, {ENDINGS[plan.then]}.
        </p>
        <Steps trial={trial} />
        <Outcome trial={trial} />
        <DiffView diff={diff} />
      </div>
      {progress.length > 0 && <Members progress={progress} />}
    </section>
  );
}

function Steps({ trial }: { trial: Trial }): VNode {
  const { plan, step, state, stepStarted } = trial;
  return (
    <ol class="steps" aria-label="Steps">
      {plan.steps.map((size, index) => {
        const isCurrent = index + 1 === step;
        const tone = isCurrent ? TONES[state] : index < step ? 'good' : '';
        const present = isRunning(trial) ? `since ${formatTime(stepStarted)}` : state;
        const ahead = isRunning(trial) ? 'to come' : 'not reached';
        return (
          <li key={index} class={tone} aria-current={isCurrent ? 'step' : undefined}>
            <b>{typeof size === 'number' ? counted(size, 'member') : size}</b>{' '}
            <span class="muted">{isCurrent ? present : index < step ? 'passed' : ahead}</span>
          </li>
        );
      })}
    </ol>
  );
}

function Outcome({ trial: { state, reason, revision, endedBy } }: { trial: Trial }): VNode | null {
  if (state === 'running') return null;
  return (
    <Notice tone={state === 'reverted' ? 'info' : TONES[state]}>
      {state === 'committed'
        ? `Committed${endedBy ? ` by ${endedBy}` : ''} as revision ${revision}.`
        : `${reason}. The trial stored nothing.`}
    </Notice>
  );
}

function Members({ progress }: { progress: Trial['progress'] }): VNode {
  const order = Object.keys(MEMBER_TONES);
  // Those that hold the step up come first.
  const [shown, more] = useFirst(
    progress.toSorted((a, b) => order.indexOf(a.state) - order.indexOf(b.state)),
    10,
  );
  const passed = progress.filter(({ state }) => state === 'passed').length;
  return (
    <div class="item">
      <h3>
        {counted(progress.length, 'member')} <span class="count">{passed} passed this step</span>
      </h3>
      <ol class="runners" aria-label="Members">
        {shown.map(({ member, label, state, guards }) => (
          <li key={member}>
            <span class={`dot ${MEMBER_TONES[state]}`}>{state}</span>
            <span>{label}</span>
            <span class="tags">
              {state !== 'waiting' && guards.length === 0 && <span class="tag warn">no guards</span>}
              {guards.map(({ name, sampled }) => (
                <span key={name} class={`tag ${sampled ? 'good' : ''}`}>
                  {name} {sampled ? 'is quiet' : 'awaits a sample'}
                </span>
              ))}
            </span>
          </li>
        ))}
      </ol>
      {more}
    </div>
  );
}

/** An abort asks no question, since it is the way out of trouble. */
function Endings({ trial: { pid, diff }, denials }: Props): VNode {
  const { config, configsChanged } = useAgent();
  const { busy, error, run } = useAction();
  const [committing, setCommitting] = useState(false);
  const end = (call: 'commitTrial' | 'abortTrial') => async (): Promise<void> => {
    await config[call](pid);
    configsChanged.raise();
  };
  return (
    <>
      <div class="actions">
        <Button icon="undo" denied={denials.abort} busy={busy} onClick={() => run(end('abortTrial'))}>
          Abort
        </Button>
        <Button icon="check" denied={denials.commit} onClick={() => setCommitting(true)}>
          Commit
        </Button>
      </div>
      <Failure error={error} />
      {committing && (
        <Confirm
          title={`Commit the trial of ${pid}?`}
          verb="Commit"
          onConfirm={end('commitTrial')}
          onClose={() => setCommitting(false)}
        >
          <p>The change is stored now and reaches every member, whatever steps are left.</p>
          <DiffView diff={diff} />
        </Confirm>
      )}
    </>
  );
}
