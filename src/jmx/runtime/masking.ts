// Where an MBean's values, errors and notifications meet the masker. `secrets` is undefined for a caller who sees all.
import { MASK, maskMessage, maskValue } from '../../secrets/mask';
import type { Recogniser } from '../../secrets/recogniser';
import { holdsMask, keepsMasks, masksFit, unmask } from '../../secrets/write-back';
import { JmxError } from '../errors';
import type { ErrorData, Violation } from '../info';
import { type Copying, toJson } from '../json';
import { ATTRIBUTE_CHANGE, type AttributeModel } from '../model/model';
import type { Emitted } from './notifications';
import type { ValueModel } from '../model/shape';

/** Most values are a number or a boolean that is no secret, and need no copy and no limit. */
export function isShownAsItIs(
  value: unknown,
  name: string,
  model: ValueModel,
  secrets: Recogniser | undefined,
): boolean {
  if (secrets && model.secret) return false;
  return typeof value === 'boolean' || (Number.isFinite(value) && !secrets?.isSecretNumber(name, undefined));
}

/** A value as JSON, as a caller may see it. `name` is its attribute's or operation's. */
export function present(
  value: unknown,
  name: string,
  model: ValueModel,
  secrets: Recogniser | undefined,
  copying?: Copying,
): unknown {
  if (!secrets) return toJson(value, copying);
  if (!model.secret) return maskValue(toJson(value, copying), name, secrets);
  try {
    // For the promises that it may hold.
    toJson(value, copying);
  } catch {
    // What is wrong with a secret is secret too.
  }
  return MASK;
}

/** What a caller writes, with the attribute's present secret in place of each mask. */
export function restore(
  given: unknown,
  actual: unknown,
  { name, value: model }: AttributeModel,
  secrets: Recogniser,
): { readonly value: unknown } | 'unchanged' | 'unfit' {
  const shown = present(actual ?? '', name, model, secrets);
  if (given === MASK && shown === MASK) return 'unchanged';
  if (!masksFit(given, shown)) return 'unfit';
  if (!holdsMask(given)) return { value: given };
  const value = unmask(given, actual);
  return keepsMasks(given, maskValue(value, name, secrets)) ? { value } : 'unfit';
}

/** Errors that may quote a secret which nothing in their text gives away. The mark lasts through nested calls. */
const sealed = new WeakSet<JmxError>();

export function seal(error: JmxError): JmxError {
  sealed.add(error);
  return error;
}

export function maskError(error: JmxError, secrets: Recogniser): JmxError {
  const isSealed = sealed.has(error);
  const mask = (text: string): string =>
    isSealed ? (/^\S+ failed: /.exec(text)?.[0] ?? '') + MASK : maskMessage(text, secrets);
  const { violations, ...rest } = toJson(error.data) as ErrorData;
  if (isSealed && !/^[A-Z\d_]*$/.test(String(rest.code ?? ''))) rest.code = MASK;
  const data = { ...(maskValue(rest, '', secrets) as ErrorData) };
  if (Array.isArray(violations))
    data.violations = violations.map((each) => ({ ...each, message: mask(String(each.message)) }));
  return new JmxError({ code: error.code, message: mask(error.message), data }, { cause: error.cause });
}

/** A constraint's message may quote the secret that `restore` put back. `written` has what the caller gave, by attribute. */
export function maskViolation(violation: Violation, written: Readonly<Record<string, unknown>>): Violation {
  const { path, constraint } = violation;
  const [name, ...keys] = path.split('.');
  if (!Object.hasOwn(written, name!)) return violation;
  const part = keys.reduce((whole, key) => (whole as never)?.[key], written[name!]);
  const isOwn = part !== undefined && !holdsMask(part);
  return isOwn ? violation : { path, constraint, message: `${path} breaks the constraint ${constraint}` };
}

/** Everyone below admin sees the same, so a notification is masked once. */
const maskedCopies = new WeakMap<Emitted, Emitted>();

export function maskNotification(emitted: Emitted, secrets: Recogniser): Emitted {
  let masked = maskedCopies.get(emitted);
  if (masked) return masked;
  const { source, notification: plain } = emitted;
  let userData = maskValue(plain.userData, '', secrets) as Record<string, unknown>;
  const attribute =
    plain.type === ATTRIBUTE_CHANGE && source.model.attributes.get(userData?.attributeName as string);
  if (attribute) {
    const shown = (key: string): unknown => present(userData[key], attribute.name, attribute.value, secrets);
    userData = { ...userData, oldValue: shown('oldValue'), newValue: shown('newValue') };
  }
  const notification = { ...plain, message: maskMessage(plain.message, secrets), userData };
  masked = { ...emitted, notification, json: JSON.stringify(notification) };
  maskedCopies.set(emitted, masked);
  return masked;
}
