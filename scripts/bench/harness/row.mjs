/**
 * A row of the results is `{ work, unit, ours, peer?, target?, chart?, note? }`.
 *
 * - `ours` and `peer` are series, `{ label, values }`, with a value for each round.
 * - `target` is `{ atLeast }` or `{ atMost }` for the ratio of their medians. With no peer it is `{ under }` for
 *   our median, or `{ under, worst: true }` for our largest value.
 * - `chart` is the row's caption in the chart, if it belongs there.
 */

export function quantile(values, part) {
  const sorted = values.toSorted((a, b) => a - b);
  const place = (sorted.length - 1) * part;
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (above - below) * (place % 1);
}

export const median = (values) => quantile(values, 0.5);

export const ratioOf = ({ ours, peer }) => median(ours.values) / median(peer.values);

export function isMet(row) {
  const { atLeast, atMost, under, worst } = row.target;
  if (under !== undefined) return quantile(row.ours.values, worst ? 1 : 0.5) < under;
  // A ratio below zero comes from a difference that was lost in noise, and proves nothing.
  return atLeast === undefined ? ratioOf(row) > 0 && ratioOf(row) <= atMost : ratioOf(row) >= atLeast;
}

export const figure = (value) => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
