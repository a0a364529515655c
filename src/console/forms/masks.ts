import { MASK } from '../../text/mask';
import { isNested } from '../ui/value';

export const MASK_FAULT = `${MASK} stands for a hidden value, and would overwrite it here. Enter the real value.`;

const holdsMask = (value: unknown): boolean => JSON.stringify(value ?? null).includes(MASK);

/**
 * Whether writing `next` over what was `shown` could put a mask, or the wrong secret, in a secret's place. The agent
 * keeps a secret only where its mask comes back whole and in the same place.
 */
export function misplacesMask(next: unknown, shown: unknown): boolean {
  if (typeof next === 'string')
    return next !== shown && (next === MASK || (shown === MASK && holdsMask(next)));
  if (!isNested(next) || !holdsMask(next)) return false;
  // Items have no names, so after an insertion or a removal nobody can tell which secret a mask means.
  if (Array.isArray(next) && holdsMask(shown) && next.length !== (shown as unknown[]).length) return true;
  return Object.keys(next).some((key) => misplacesMask(next[key], isNested(shown) ? shown[key] : undefined));
}
