// A caller who was shown masks writes the value back. Each mask then stands for the secret in its place.
import { MASK } from './mask';

export const MASK_FAULT: string = `${MASK} stands for a hidden value, and would overwrite it here. Enter the real value.`;

type Nested = Readonly<Record<string, unknown>>;

const isNested = (value: unknown): value is Nested => typeof value === 'object' && value !== null;
const partOf = (value: unknown, key: string | number): unknown =>
  isNested(value) && Object.hasOwn(value, key) ? value[key] : undefined;

/** Whether a mask stands for a part of a JSON value, or for one of its keys. */
export function holdsMask(value: unknown): boolean {
  if (!isNested(value)) return value === MASK;
  return Object.entries(value).some(([key, item]) => key.startsWith(MASK) || holdsMask(item));
}

/** Whether each mask in `given` is one that `shown` has in the same place, so that it is plain which secret it means. */
export function masksFit(given: unknown, shown: unknown): boolean {
  if (given === MASK) return shown === MASK;
  // A mask that was edited would be stored with its stars.
  if (!isNested(given)) return shown !== MASK || !String(given).includes(MASK);
  if (Array.isArray(given) && Array.isArray(shown) && mayHaveMoved(given, shown)) return false;
  return Object.entries(given).every(
    ([key, item]) => !key.startsWith(MASK) && masksFit(item, partOf(shown, key)),
  );
}

/** `given` with what `actual` has in the place of each mask. */
export function unmask(given: unknown, actual: unknown): unknown {
  if (!isNested(given)) return given === MASK ? actual : given;
  if (Array.isArray(given)) return given.map((item, at) => unmask(item, partOf(actual, at)));
  return Object.fromEntries(
    Object.entries(given).map(([key, item]) => [key, unmask(item, partOf(actual, key))]),
  );
}

/** Whether `masked` hides all that `given` did. A secret can lose its cover when the name beside it changes. */
export function keepsMasks(given: unknown, masked: unknown): boolean {
  if (masked === MASK || !isNested(given)) return masked === MASK || given !== MASK;
  return Object.entries(given).every(([key, item]) => keepsMasks(item, partOf(masked, key)));
}

/** Items have no names, so once one with a mask is in another place, nobody can tell which secret that means. */
function mayHaveMoved(given: unknown[], shown: unknown[]): boolean {
  if (!holdsMask(given)) return false;
  const before = shown.map((item) => JSON.stringify(item));
  const lastPlaces = new Map(before.map((text, at) => [text, at]));
  return given.some((item, at) => {
    if (!holdsMask(item)) return false;
    const text = JSON.stringify(item);
    const last = lastPlaces.get(text);
    if (text !== before[at]) return last !== undefined || given.length !== shown.length;
    // Of items that look alike, any may be the one that was taken out.
    return given.length < shown.length && last !== at;
  });
}
