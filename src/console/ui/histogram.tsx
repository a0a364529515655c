import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { bucketOf, type Distribution, observedSince, percentileOf } from '../../jmx/distribution';
import { Button } from './button';
import { counted, formatNumber, formatTime } from './format';
import { useFirst } from './more';

const PERCENTS = [50, 90, 99];

interface Props {
  title: string;
  distribution: Distribution;
  units?: string | undefined;
}

/** A histogram's percentiles and buckets: of all its values, or of those since a moment that the user picks. */
export function Histogram({ title, distribution, units }: Props): VNode {
  const [start, setStart] = useState<{ time: number; distribution: Distribution } | undefined>(undefined);
  const shown = start ? observedSince(start.distribution, distribution) : distribution;
  const { count, sum } = shown;
  return (
    <figure class="histogram" aria-label={`Histogram of ${title}`}>
      <figcaption>
        {count > 0 &&
          PERCENTS.map((percent) => (
            <span key={percent}>
              <span class="muted">p{percent}</span> <b>{percentileText(shown, percent, units)}</b>
            </span>
          ))}
        {count > 0 && (
          <span>
            <span class="muted">mean</span> <b>{formatNumber(sum / count, units)}</b>
          </span>
        )}
        <span class="muted">
          {counted(count, 'value')}
          {start && ` since ${formatTime(start.time)}`}
        </span>
      </figcaption>
      {count > 0 && <Buckets title={title} distribution={shown} units={units} />}
      {(start || count > 0) && (
        <Button onClick={() => setStart(start ? undefined : { time: Date.now(), distribution })}>
          {start ? 'Show all values' : 'Show only new values'}
        </Button>
      )}
    </figure>
  );
}

/** Past the last bound, all that is known is that bound. */
function percentileText(distribution: Distribution, percent: number, units: string | undefined): string {
  const value = percentileOf(distribution, percent);
  if (value === undefined) return '–';
  const isBeyond = bucketOf(distribution, percent) === distribution.buckets.length - 1;
  return `${isBeyond ? '> ' : ''}${formatNumber(value, units)}`;
}

/** From the first bucket that has a value to the last. */
function Buckets({ title, distribution, units }: Props): VNode {
  const { buckets, count } = distribution;
  const places = PERCENTS.map((percent) => bucketOf(distribution, percent));
  const rows = buckets
    .map(({ bound, count: upTo }, at) => {
      const before = buckets[at - 1];
      const range =
        bound < Infinity
          ? `≤ ${formatNumber(bound, units)}`
          : before && `> ${formatNumber(before.bound, units)}`;
      const marks = PERCENTS.filter((_, nth) => places[nth] === at);
      return { bound, range, upTo, within: upTo - (before?.count ?? 0), marks };
    })
    .filter(({ upTo, within }) => upTo > 0 && upTo - within < count);
  const most = rows.reduce((most, { within }) => Math.max(most, within), 0);
  const [shown, more] = useFirst(rows, 30);
  return (
    <>
      <table aria-label={`Values of ${title} by bucket`}>
        <tbody>
          {shown.map(({ bound, range = 'all', within, marks }) => (
            <tr key={bound}>
              <th scope="row">{range}</th>
              <td class="track">{within > 0 && <i style={{ width: `${(100 * within) / most}%` }} />}</td>
              <td>{formatNumber(within)}</td>
              <td class="marks">{marks.map((percent) => `p${percent}`).join(' ')}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {more}
    </>
  );
}
