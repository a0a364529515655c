import { isRecord } from '../../jmx/model/collection-types';
import { type TextFilter, toJson } from '../../jmx/json';
import type { Action } from '../../jmx/model/model';
import { MASK } from '../../base/mask';

const LONGEST = 1000;

export type SecretTest = (key: string, value: unknown) => boolean;

/** Any MBean's arguments, fit for the audit log. */
export function maskArguments({ params }: Action, args: readonly unknown[], hide: TextFilter): unknown[] {
  return params.map(({ name, value }, index) => {
    // As in `put('password', …)`.
    const before = args[index - 1];
    const named = typeof before === 'string' && hide('', before) === MASK;
    return value.secret || named ? MASK : shortened(toJson(args[index], hide, name));
  });
}

/** The ConfigMBean's arguments, in which a value is secret or not by its key. */
export function maskConfigArguments(
  { params }: Action,
  args: readonly unknown[],
  isSecret: SecretTest,
): unknown[] {
  const masked = (key: unknown, value: unknown): unknown =>
    typeof key !== 'string' || isSecret(key, value) ? MASK : value;
  const maskedMap = (map: unknown): unknown =>
    isRecord(map)
      ? Object.fromEntries(Object.entries(map).map(([key, value]) => [key, masked(key, value)]))
      : MASK;
  return params.map(({ holds }, index) => {
    const given = args[index] ?? null;
    if (holds === undefined) return MASK;
    if (holds === 'value')
      return shortened(masked(args[params.findIndex((each) => each.holds === 'key')], given));
    if (holds === 'properties') return shortened(maskedMap(given));
    if (holds !== 'change') return shortened(given);
    if (!isRecord(given)) return MASK;
    const { set, delete: removed, ifRevision, literal, dryRun } = given;
    return shortened({
      set: set === undefined ? undefined : maskedMap(set),
      delete: removed,
      ifRevision,
      literal,
      dryRun,
    });
  });
}

function shortened(value: unknown): unknown {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}… (${text.length} characters)` : value;
}
