import type { VNode } from 'preact';
import type { TrialPlan } from '../../client/browser';
import { monitorNames } from '../../client/monitor-names';
import { useAgent } from '../agent/live-agent';
import { useLoad } from '../agent/use-load';

/** A trial's plan as it is typed. */
export interface PlanText {
  readonly length: string;
  readonly steps: string;
  readonly members: string;
  readonly ending: string;
  /** Undefined until a box is touched, which leaves each member all its own monitors. */
  readonly guards?: string[];
}

export const FIRST_PLAN: PlanText = { length: '2m', steps: '100%', members: '', ending: 'commit' };

const listOf = (text: string): string[] => text.split(',').flatMap((each) => each.trim() || []);

/** The agent checks what the values mean. */
export function planOf({ length, steps, members, ending, guards }: PlanText): TrialPlan {
  // The agent would take it as milliseconds, and commit at once.
  if (/^[\d.\s]+$/.test(length)) throw new Error("A step's length needs a unit, such as 30s, 2m or 1h.");
  const then = ending as TrialPlan['then'];
  return { for: length.trim(), steps: listOf(steps), members: listOf(members), guards, then };
}

export function PlanFields({
  plan,
  onChange,
}: {
  plan: PlanText;
  onChange: (plan: PlanText) => void;
}): VNode {
  const { client } = useAgent();
  const { data: monitors } = useLoad(() => monitorNames(client), []);
  const chosen = plan.guards ?? monitors ?? [];
  const toggle = (name: string): void => {
    const guards = monitors!.filter((each) => chosen.includes(each) !== (each === name));
    onChange({ ...plan, guards: guards.length === monitors!.length ? undefined : guards });
  };
  const field = (name: 'length' | 'steps' | 'members', label: string, hint: string): VNode => (
    <div>
      <label>
        {label}
        <input
          type="text"
          class="value"
          value={plan[name]}
          required={name !== 'members'}
          autocapitalize="off"
          spellcheck={false}
          onInput={(event) => onChange({ ...plan, [name]: event.currentTarget.value })}
        />
      </label>
      <p class="hint">{hint}</p>
    </div>
  );
  return (
    <>
      <div class="pairs plan">
        {field('length', 'Length of a step', 'Such as 30s, 2m or 1h.')}
        {field('steps', 'Members in each step', 'Counts or shares, such as 1, 25%, 100%.')}
        {field('members', 'Members that go first', 'Optional: names, ids or worker numbers.')}
        <label>
          After the last step
          <select
            value={plan.ending}
            onChange={(event) => onChange({ ...plan, ending: event.currentTarget.value })}
          >
            <option value="commit">Commit</option>
            <option value="revert">Revert</option>
            <option value="confirm">Revert, unless confirmed</option>
          </select>
        </label>
      </div>
      <fieldset class="guards">
        <legend>Guards</legend>
        {monitors?.map((name) => (
          <label key={name}>
            <input type="checkbox" checked={chosen.includes(name)} onChange={() => toggle(name)} />
            {name}
          </label>
        ))}
        <p class="hint">
          {monitors?.length === 0
            ? 'This member has no monitors, so nothing here notices a bad value unless the process fails.'
            : 'If one of these monitors fires on a member that runs the change, the trial is aborted.'}
        </p>
      </fieldset>
    </>
  );
}
