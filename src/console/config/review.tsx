import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Change, Trial } from '../../client/browser';
import { isFailure } from '../agent/failures';
import { useAgent } from '../agent/live-agent';
import { useAction } from '../agent/use-action';
import { useLoad } from '../agent/use-load';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Failure, Notice } from '../ui/notice';
import { DiffView } from './diff';
import { useDrafts } from './drafts';
import { PlanFields, planOf, type PlanText } from './plan-fields';

interface Props {
  pid: string;
  change: Change;
  /** Of the live configuration, against which the editor has found no conflict. Empty if there is none. */
  revision: string;
  /** With it, the change is tried and not saved. */
  trial: { plan: PlanText; onPlan: (plan: PlanText) => void; onStarted: (trial: Trial) => void } | undefined;
  onSaved: () => void;
  /** The agent is at a later revision. */
  onStale: () => void;
  onRefused: (error: Error) => void;
  onClose: () => void;
}

/** Shows the agent's own dry run, and saves or tries only over the revision that it was made on. */
export function Review({ pid, change, revision, trial, onSaved, onStale, onRefused, onClose }: Props): VNode {
  const { config, configsChanged } = useAgent();
  const chosen = useDrafts().formats.get(pid);
  const options = { ifRevision: revision, ...(revision === '' && chosen && { format: chosen }) };
  const { data: preview, error: refusal } = useLoad(async () => {
    const { diff } = await config.apply(pid, { ...change, ...options, dryRun: true });
    return { diff, revision };
  }, [revision]);
  const { busy, error: failure, run } = useAction();
  const error = refusal ?? failure;
  const stale = isFailure(error, 'CONFIG_CONFLICT');
  useEffect(() => {
    if (stale) onStale();
    else if (error) onRefused(error);
  }, [error]);

  const ready = !refusal && preview?.revision === revision;
  async function save(): Promise<void> {
    if (trial) {
      trial.onStarted(await config.startTrial(pid, { ...change, ...options }, planOf(trial.plan)));
      return configsChanged.raise();
    }
    await config.apply(pid, { ...change, ...options });
    onSaved();
  }
  const verb = trial ? 'Try' : revision === '' ? 'Create' : 'Save';
  const actions = (
    <Button look="primary" submit busy={busy || !ready}>
      {verb}
    </Button>
  );
  return (
    <Dialog title={`${verb} ${pid}?`} actions={actions} onSubmit={() => ready && run(save)} onClose={onClose}>
      {stale ? (
        <Notice tone="warn">
          It was changed elsewhere just now, so nothing was saved. Check the changes again.
        </Notice>
      ) : (
        <Failure error={error} />
      )}
      {preview ? <DiffView diff={preview.diff} /> : !error && <p class="muted">Checking…</p>}
      {trial && <PlanFields plan={trial.plan} onChange={trial.onPlan} />}
    </Dialog>
  );
}
