// The secrets in a call of the ConfigMBean that the built-in rules cannot know.
import type { Client } from '../../client/browser';
import { Recogniser } from '../../secrets/recogniser';
import { pattern } from '../../settings/readers';
import { type Call, markSecrets } from '../forms/snippets';

const CONFIG_MBEANS = 'org.apache.karaf:type=config,';

/** Adds the values whose keys a bound class marks, or the `secretPattern` of `mbean.agent.cfg` matches. */
export async function markConfigSecrets(client: Client, call: Call): Promise<Call> {
  const pid = call.args[0]?.value;
  if (!call.mbean.startsWith(CONFIG_MBEANS) || typeof pid !== 'string') return call;
  // What this user may not read cannot count.
  const ask = (operation: string, ...args: string[]): Promise<unknown> =>
    client.invoke(call.mbean, operation, args).catch(() => null);
  const [schema, chosen] = await Promise.all([
    ask('getSchema', pid) as Promise<{ properties?: Record<string, { writeOnly?: boolean }> } | null>,
    ask('getProperty', 'mbean.agent', 'secretPattern'),
  ]);
  const marked = Object.entries(schema?.properties ?? {})
    .filter(([, { writeOnly }]) => writeOnly)
    .map(([key]) => `^${key.replace(/\W/g, '\\$&')}$`);
  const sources = [marked.join('|'), typeof chosen === 'string' ? chosen.trim() : ''].filter(isPattern);
  // The first argument is a PID, which is no secret.
  const rest = sources.reduce(
    (args, source) => markSecrets(args, new Recogniser(pattern(source))),
    call.args.slice(1),
  );
  return { ...call, args: [call.args[0]!, ...rest] };
}

/** Not if a hand edit has broken it, or if it is masked since it matches its own name. */
function isPattern(source: string): boolean {
  try {
    return source !== '' && !!pattern(source);
  } catch {
    return false;
  }
}
