import { quoted } from './printable';

/** Table cells that one search may fill, so that a long name among thousands cannot stall the process. */
const WORK_LIMIT = 500_000;

/** The candidate that `word` most likely misspells, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const wanted = word.toLowerCase();
  let allowed = Math.min(3, Math.ceil(wanted.length / 3));
  let best: string | undefined;
  let work = 0;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - wanted.length) > allowed) continue;
    work += candidate.length * wanted.length;
    if (work > WORK_LIMIT) break;
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits > allowed) continue;
    best = candidate;
    allowed = edits - 1;
  }
  return best;
}

/** `; did you mean 'x'?` to end a message with, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const match = nearest(word, candidates);
  return match === undefined ? '' : `; did you mean ${quoted(match)}?`;
}

/** Edit distance, in which a swap of two neighbours counts once. */
export function distance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const replaced = previous[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(previous[j]! + 1, row[j - 1]! + 1, replaced, swapped ? older[j - 2]! + 1 : Infinity);
    }
    older = previous;
    previous = row;
  }
  return previous[b.length]!;
}

/** What `maxSize`, `max-size`, `max.size` and `MAX_SIZE` have in common. */
export function looseKey(key: string): string {
  return key.toLowerCase().replace(/[\s._-]/g, '');
}
