import type { VNode } from 'preact';
import type { Diff } from '../../client/browser';
import { useFirst } from '../ui/more';
import { Value } from '../ui/value';
import { displayOf } from './values';

export function DiffView({ diff }: { diff: Diff }): VNode {
  const [shown, more] = useFirst(diff, 50);
  if (diff.length === 0) return <p class="muted">No property changes.</p>;
  return (
    <div class="diff">
      {shown.map(({ key, before, after }) => (
        <div key={key}>
          {before !== null && (
            <del>
              <span class="unseen">Before: </span>
              {key} = <Value value={displayOf(before)} />
            </del>
          )}
          {after !== null && (
            <ins>
              <span class="unseen">After: </span>
              {key} = <Value value={displayOf(after)} />
            </ins>
          )}
        </div>
      ))}
      {more}
    </div>
  );
}
