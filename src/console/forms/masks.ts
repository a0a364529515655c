import { MASK } from '../../base/mask';
import { isNested } from '../ui/value';

export const MASK_FAULT = `${MASK} stands for a hidden value, and would overwrite it here. Enter the real value.`;

export const holdsMask = (value: unknown): boolean => JSON.stringify(value ?? null).includes(MASK);

/**
 * Whether writing `next` over what was `shown` could put a mask, or the wrong secret, in a secret's place. The agent
 * keeps a secret only where its mask comes back whole and in the same place.
 */
export function misplacesMask(next: unknown, shown: unknown): boolean {
  if (typeof next === 'string')
    return next !== shown && (next === MASK || (shown === MASK && holdsMask(next)));
  if (!isNested(next) || !holdsMask(next)) return false;
  if (Array.isArray(next) && Array.isArray(shown) && holdsMask(shown) && mayHaveMoved(next, shown))
    return true;
  return Object.keys(next).some((key) => misplacesMask(next[key], isNested(shown) ? shown[key] : undefined));
}

/** Items have no names, so once one with a mask is in another place, nobody can tell which secret that means. */
function mayHaveMoved(next: unknown[], shown: unknown[]): boolean {
  const before = shown.map((item) => JSON.stringify(item));
  const isElsewhere = (text: string, at: number): boolean =>
    text.includes(MASK) && text !== before[at] && before.includes(text);
  return next.length !== shown.length || next.map((item) => JSON.stringify(item)).some(isElsewhere);
}
