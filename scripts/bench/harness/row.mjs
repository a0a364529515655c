/**
 * A row of the results is `{ work, unit, ours, peer?, target?, chart?, note? }`.
 *
 * - `ours` and `peer` are series, `{ label, values }`, with a value for each round.
 * - `target` is `{ atLeast }` or `{ atMost }` for the ratio of their medians. With no peer it is `{ under }` for
 *   our median, or `{ under, worst: true }` for our largest value.
 * - `chart` is the row's caption in the chart, if it belongs there.
 * - `runs`, in a row that sums up several whole runs, has the row of each. Its series then have a value for each run.
 */

export function quantile(values, part) {
  const sorted = values.toSorted((a, b) => a - b);
  const place = (sorted.length - 1) * part;
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (above - below) * (place % 1);
}

export const median = (values) => quantile(values, 0.5);

export const ratioOf = ({ ours, peer, runs }) =>
  runs ? median(runs.map(ratioOf)) : median(ours.values) / median(peer.values);

/** Sums up the rows that several runs gave for the same work. */
export function acrossRuns(runs) {
  const [first] = runs;
  if (runs.length === 1) return first;
  const seriesOf = (side) => {
    const all = (key) => runs.flatMap((row) => row[side][key] ?? []);
    const values = runs.map((row) => quantile(row[side].values, first.target?.worst ? 1 : 0.5));
    return { label: first[side].label, values, clientCpu: all('clientCpu'), serverCpu: all('serverCpu') };
  };
  return { ...first, ours: seriesOf('ours'), peer: first.peer && seriesOf('peer'), note: undefined, runs };
}

/** Over several runs, a target must hold in each. */
export function isMet(row) {
  if (row.runs) return row.runs.every(isMet);
  const { atLeast, atMost, under, worst } = row.target;
  if (under !== undefined) return quantile(row.ours.values, worst ? 1 : 0.5) < under;
  // A ratio below zero comes from a difference that was lost in noise, and proves nothing.
  return atLeast === undefined ? ratioOf(row) > 0 && ratioOf(row) <= atMost : ratioOf(row) >= atLeast;
}

export const figure = (value) => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
