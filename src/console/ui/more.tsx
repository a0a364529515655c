import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from './button';
import { formatNumber } from './format';

/** The start of a long list, and a button that says how much is left and shows more. */
export function useFirst<T>(items: readonly T[], step: number): [shown: T[], more: VNode | null] {
  const [limit, setLimit] = useState(step);
  const left = items.length - limit;
  const more = (
    <div class="more">
      <Button onClick={() => setLimit(limit * 2)}>Show more ({formatNumber(left)} left)</Button>
    </div>
  );
  return [items.slice(0, limit), left > 0 ? more : null];
}
