import { JmxError } from '../../jmx/errors';
import { MASK } from '../../base/mask';
import type { Session } from '../core/remote';
import { editWithoutPid, valuesOf } from './subject';

/**
 * Whether this agent keeps a key's value secret: by its own pattern, by a bound class, or by masking it from us.
 * The shell has already tried the default pattern on the whole line.
 */
export async function isSecretKey(
  { pid, key }: { pid: string | undefined; key: string },
  session: Session,
): Promise<boolean> {
  const config = await session.config();
  const [pattern, schema, values] = await Promise.all([
    config.getProperty('mbean.agent', 'secretPattern').catch(ignoreRefusal),
    config.getSchema(pid ?? editWithoutPid(session).pid).catch(ignoreRefusal),
    valuesOf(session, pid, false).catch(ignoreRefusal),
  ]);
  const field = schema?.properties?.[key];
  return (
    (!!pattern && new RegExp(pattern, 'i').test(key)) ||
    field?.writeOnly === true ||
    values?.get(key) === MASK
  );
}

/** What does not exist, or is not ours to read, tells nothing. No answer at all leaves the question open. */
function ignoreRefusal(error: unknown): undefined {
  if (!(error instanceof JmxError)) throw error;
}
