import { JmxError } from '../../jmx/errors';
import { MASK } from '../../secrets/mask';
import { Recogniser } from '../../secrets/recogniser';
import type { Remote } from '../core/remote';
import { editWithoutPid, valuesOf } from './subject';

/**
 * Whether this agent keeps a key's value secret: by its name and value, by a bound class, or by masking it from us.
 */
export async function isSecretKey(
  { pid, key, value }: { pid: string | undefined; key: string; value: unknown },
  remote: Remote,
): Promise<boolean> {
  const config = await remote.config();
  const [pattern, schema, values] = await Promise.all([
    config.getProperty('mbean.agent', 'secretPattern').catch(ignoreRefusal),
    config.getSchema(pid ?? editWithoutPid(remote).pid).catch(ignoreRefusal),
    valuesOf(remote, pid, false).catch(ignoreRefusal),
  ]);
  const field = schema?.properties?.[key];
  return (
    new Recogniser(pattern ? new RegExp(pattern, 'i') : undefined).isSecret(key, value) ||
    field?.writeOnly === true ||
    values?.get(key) === MASK
  );
}

/** What does not exist, or is not ours to read, tells nothing. No answer at all leaves the question open. */
function ignoreRefusal(error: unknown): undefined {
  if (!(error instanceof JmxError)) throw error;
}
