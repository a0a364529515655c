import { MASK } from '../../base/mask';
import { isRecord } from '../model/collection-types';
import { type Copying, type TextFilter, toJson } from '../json';
import { ATTRIBUTE_CHANGE } from '../model/model';
import type { Emitted } from './notifications';
import type { ValueModel } from '../model/shape';

/** A value as JSON, as a caller may see it. `name` is its attribute's or operation's. */
export function present(
  value: unknown,
  name: string,
  model: ValueModel,
  hide: TextFilter | undefined,
  copying?: Copying,
): unknown {
  if (!hide || !model.secret) return toJson(value, hide, name, copying);
  try {
    // For the promises that it may hold.
    toJson(value, undefined, name, copying);
  } catch {
    // What is wrong with a secret is secret too.
  }
  return MASK;
}

/** A value that is being written, with what is there now in place of each mask that the caller was shown. */
export function unmask(given: unknown, shown: unknown, actual: unknown): unknown {
  if (given === MASK && shown === MASK) return actual;
  const inner = (key: string | number): unknown =>
    unmask((given as never)[key], (shown as never)?.[key], (actual as never)?.[key]);
  if (Array.isArray(given)) return given.map((_, index) => inner(index));
  if (isRecord(given)) return Object.fromEntries(Object.keys(given).map((key) => [key, inner(key)]));
  return given;
}

export function holdsMask(value: unknown): boolean {
  return typeof value === 'object' && value !== null ? Object.values(value).some(holdsMask) : value === MASK;
}

/** A message without the words that are secrets by themselves, such as a URL with a password. */
export function maskMessage(message: string, hide: TextFilter): string {
  return message.replace(/\S+/g, (word) => hide(word, ''));
}

/** Everyone below admin sees the same, so a notification is masked once. */
const maskedCopies = new WeakMap<Emitted, Emitted>();

export function maskNotification(emitted: Emitted, hide: TextFilter): Emitted {
  let masked = maskedCopies.get(emitted);
  if (masked) return masked;
  const { source, notification: plain } = emitted;
  const userData = toJson(plain.userData, hide) as Record<string, unknown>;
  const attribute =
    plain.type === ATTRIBUTE_CHANGE && source.model.attributes.get(userData?.attributeName as string);
  if (attribute) {
    for (const key of ['oldValue', 'newValue'])
      userData[key] = present(userData[key], attribute.name, attribute.value, hide);
  }
  const notification = { ...plain, message: maskMessage(plain.message, hide), userData };
  masked = { ...emitted, notification, json: JSON.stringify(notification) };
  maskedCopies.set(emitted, masked);
  return masked;
}
