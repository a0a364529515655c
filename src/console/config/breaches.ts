import { quoted } from '../../base/printable';
import { isFailure } from '../agent/failures';

/**
 * A bound class's refusal by key, or undefined unless each part of it names one of `keys`. The agent lists the parts
 * only in its message, and a constraint's own message need not name its key.
 */
export function breachesOf(
  error: Error,
  pid: string,
  keys: readonly string[],
): Map<string, string> | undefined {
  const start = `Cannot change ${quoted(pid)}: `;
  const at = error.message.indexOf(start);
  if (!isFailure(error, 'CONFIG_INVALID') || at < 0) return undefined;
  const breaches = new Map<string, string>();
  for (const part of error.message.slice(at + start.length).split('; ')) {
    const key = keys.find((each) => part.startsWith(quoted(each)) || part.startsWith(`${each} must `));
    if (key === undefined) return undefined;
    const message = part.replace(`${quoted(key)}: `, '');
    breaches.set(key, breaches.has(key) ? `${breaches.get(key)}; ${message}` : message);
  }
  return breaches;
}
