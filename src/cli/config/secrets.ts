import type { ConfigMBean } from '../../client';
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
  const [recogniser, schema, values] = await Promise.all([
    recogniserOf(config),
    config.getSchema(pid ?? editWithoutPid(remote).pid).catch(ignoreRefusal),
    valuesOf(remote, pid, false).catch(ignoreRefusal),
  ]);
  const field = schema?.properties?.[key];
  return recogniser.isSecret(key, value) || field?.writeOnly === true || values?.get(key) === MASK;
}

/** With the agent's `secretPattern`, if its file has one that we may read. */
export async function recogniserOf(config: ConfigMBean): Promise<Recogniser> {
  const pattern = await config.getProperty('mbean.agent', 'secretPattern').catch(ignoreRefusal);
  return new Recogniser(pattern ? new RegExp(pattern, 'i') : undefined);
}

/** What does not exist, or is not ours to read, tells nothing. No answer at all leaves the question open. */
function ignoreRefusal(error: unknown): undefined {
  if (!(error instanceof JmxError)) throw error;
}
