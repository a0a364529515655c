// JSON.parse rounds an integer beyond 2^53, and before Node 21 a reviver cannot see its digits.
import { endOfString } from '../../../server/rpc/outline';

const MANY_DIGITS = /\d{16}/;

/** Valid JSON with its integers beyond 2^53 in quotes, or undefined if it has none. */
export function withLongsQuoted(json: string): string | undefined {
  if (!MANY_DIGITS.test(json)) return undefined;
  const tokens = /"|-?\d[\d.eE+-]*/g;
  let [quoted, until] = ['', 0];
  for (let match; (match = tokens.exec(json));) {
    const [token] = match;
    if (token === '"') {
      tokens.lastIndex = endOfString(json, match.index) + 1;
    } else if (/^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token))) {
      quoted += `${json.slice(until, match.index)}"${token}"`;
      until = tokens.lastIndex;
    }
  }
  return quoted ? quoted + json.slice(until) : undefined;
}
