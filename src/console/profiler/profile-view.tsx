import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { type Call, type Callee, hottest, placeOf, type Profile } from '../../diagnostics/profile/call-tree';
import { Button } from '../ui/button';
import { counted, formatNumber } from '../ui/format';
import { useFirst } from '../ui/more';
import { Empty } from '../ui/notice';
import { amend, type Route } from '../ui/route';
import { PageSearch, termsOf } from '../ui/search';
import { FlameGraph } from './flame-graph';

const ORDERS = { self: 'Self', total: 'Total' } as const;

/** The flame graph and the hottest functions, which follow one zoom and one search. */
export function ProfileView({ profile, route }: { profile: Profile; route: Route }): VNode {
  const { root, units, duration } = profile;
  const [zoomed, setZoomed] = useState(root);
  const [order, setOrder] = useState<keyof typeof ORDERS>('self');
  const matches = useMemo(() => matcherOf(route.q ?? ''), [route.q]);
  const functions = useMemo(() => hottest(zoomed), [zoomed]);
  const listed = functions.filter((each) => matches?.(each) ?? true).sort((a, b) => b[order] - a[order]);
  const [shown, more] = useFirst(listed, 15);
  const share = (value: number): string => formatNumber(value / root.total, 'ratio');
  const total = formatNumber(root.total, units);

  if (root.total === 0)
    return (
      <Empty icon="flame" title="Nothing was sampled">
        {duration === undefined ? 'Nothing that was allocated is still alive.' : 'The process was idle.'}
      </Empty>
    );
  return (
    <>
      <div class="tools">
        <PageSearch route={route} label="Search functions" placeholder="Function or file" />
        <Button
          icon="undo"
          denied={zoomed === root ? 'Click a call to zoom in.' : undefined}
          onClick={() => setZoomed(root)}
        >
          Reset zoom
        </Button>
      </div>
      <p class="muted" role="status">
        {duration === undefined
          ? `About ${total} was allocated meanwhile and was still alive at the end.`
          : `The main thread was busy for ${total} of ${formatNumber(duration, units)}.`}
        {matches &&
          ` The search finds ${counted(listed.length, 'function')}, with ${share(weightOf(zoomed, matches))} of that.`}
      </p>
      <FlameGraph profile={profile} zoomed={zoomed} onZoom={setZoomed} matches={matches} />
      <section class="card listing" aria-label="Hottest functions">
        <h2>Hottest functions{zoomed !== root && ` within ${zoomed.callee.function}`}</h2>
        <div class="table" tabIndex={0}>
          <table>
            <thead>
              <tr>
                {(['self', 'total'] as const).map((key) => (
                  <th
                    key={key}
                    scope="col"
                    class="amount"
                    aria-sort={key === order ? 'descending' : undefined}
                  >
                    <button type="button" class="plain" onClick={() => setOrder(key)}>
                      {ORDERS[key]}
                    </button>
                  </th>
                ))}
                <th scope="col">Function</th>
                <th scope="col" class="wide">
                  Place
                </th>
              </tr>
            </thead>
            <tbody>
              {shown.map((each, at) => (
                <tr key={at}>
                  {[each.self, each.total].map((value, column) => (
                    <td key={column} class="amount">
                      {formatNumber(value, units)} <span class="muted share">{share(value)}</span>
                    </td>
                  ))}
                  <td>
                    <button
                      type="button"
                      class="plain name"
                      title="Find it in the graph"
                      onClick={() => amend({ ...route, q: `${each.function} ${placeOf(each)}`.trim() })}
                    >
                      {each.function}
                    </button>
                  </td>
                  <td class="muted">
                    <code>{placeOf(each)}</code>
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
        {more}
      </section>
    </>
  );
}

function matcherOf(search: string): ((callee: Callee) => boolean) | undefined {
  const terms = termsOf(search);
  if (terms.length === 0) return undefined;
  return (callee) => {
    const text = `${callee.function} ${placeOf(callee)}`.toLowerCase();
    return terms.every((term) => text.includes(term));
  };
}

/** What the matching calls took. One within another counts once. */
function weightOf(call: Call, matches: (callee: Callee) => boolean): number {
  if (call.parent && matches(call.callee)) return call.total;
  return call.children.reduce((sum, child) => sum + weightOf(child, matches), 0);
}
