import { isRecord } from '../../jmx/model/collection-types';
import { toJson } from '../../jmx/json';
import type { Action } from '../../jmx/model/model';
import { MASK, maskArguments, maskValue } from '../../secrets/mask';
import type { Recogniser } from '../../secrets/recogniser';

const LONGEST = 1000;

export type SecretTest = (key: string, value: unknown) => boolean;

/** Any MBean's arguments, fit for the audit log. */
export function auditedArguments(
  { params }: Action,
  args: readonly unknown[],
  secrets: Recogniser,
): unknown[] {
  const given = params.map(({ name, value: { secret } }, at) => ({ name, secret, value: toJson(args[at]) }));
  return maskArguments(given, secrets).map(shortened);
}

/** The ConfigMBean's arguments, in which a value is secret or not by its key. */
export function auditedConfigArguments(
  { params }: Action,
  args: readonly unknown[],
  secrets: Recogniser,
  isSecret: SecretTest,
): unknown[] {
  // A caller who mixes up the arguments puts a value where a PID or a key belongs.
  const plain = (given: unknown): unknown => maskValue(given, '', secrets);
  const masked = (key: unknown, value: unknown): unknown =>
    typeof key !== 'string' || isSecret(key, value) ? MASK : value;
  const maskedMap = (map: unknown): unknown =>
    isRecord(map)
      ? Object.fromEntries(Object.entries(map).map(([key, value]) => [plain(key), masked(key, value)]))
      : MASK;
  return params.map(({ holds }, index) => {
    const given = args[index] ?? null;
    if (holds === undefined) return MASK;
    if (holds === 'value')
      return shortened(masked(args[params.findIndex((each) => each.holds === 'key')], given));
    if (holds === 'properties') return shortened(maskedMap(given));
    if (holds !== 'change') return shortened(plain(given));
    if (!isRecord(given)) return MASK;
    const { set, delete: removed, ifRevision, literal, dryRun, format } = given;
    return shortened({
      set: set === undefined ? undefined : maskedMap(set),
      delete: plain(removed),
      ifRevision,
      literal,
      dryRun,
      format,
    });
  });
}

function shortened(value: unknown): unknown {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}… (${text.length} characters)` : value;
}
