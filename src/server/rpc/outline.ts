// One pass over a message before JSON.parse, for what parsing would lose or take too long over.

export interface RequestOutline {
  /** The id as it was sent, since parsing rounds a long number. */
  id: string | undefined;
  tooDeep: boolean;
}

export interface Outline {
  /** The message, with each part that is nested too deeply replaced by an empty list. */
  readonly text: string;
  /** One for a single request, and one for each item of a batch. It stops at one more than `mostRequests`. */
  readonly requests: readonly RequestOutline[];
  /** About the bytes of heap that it takes to parse and to run. */
  readonly weight: number;
}

/** A value of two characters becomes an object, which validation and the rules then copy. */
export const VALUE_WEIGHT = 256;

const [QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [
  34, 92, 44, 91, 93, 123, 125,
];
const ID = /\s*:\s*(-?[\d.eE+-]+|null|"(?:[^"\\]|\\.){0,1024}")?/y;

/** Takes any text. The outline of one that is not JSON means nothing, and parsing will refuse it. */
export function outline(text: string, mostDepth: number, mostRequests: number): Outline {
  let request: RequestOutline = { id: undefined, tooDeep: false };
  const requests = [request];
  /** The depth of a request's own members: 1, or 2 in a batch. */
  let top = 0;
  let depth = 0;
  let kept = '';
  let keptUntil = 0;
  let values = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char === QUOTE) {
      const start = at;
      at = endOfString(text, at);
      if (depth === top && at - start === 3 && text.startsWith('id', start + 1)) {
        ID.lastIndex = at + 1;
        const match = ID.exec(text);
        if (match) request.id = match[1];
      }
    } else if (char === OPEN_ARRAY || char === OPEN_OBJECT) {
      if (depth < mostDepth + top) values++;
      top ||= char === OPEN_ARRAY ? 2 : 1;
      if (++depth === mostDepth + top) {
        request.tooDeep = true;
        kept += `${text.slice(keptUntil, at)}[]`;
        keptUntil = text.length;
      }
    } else if (char === CLOSE_ARRAY || char === CLOSE_OBJECT) {
      if (depth-- === mostDepth + top) keptUntil = at + 1;
    } else if (char === COMMA) {
      if (depth < mostDepth + top) values++;
      if (depth !== 1 || top !== 2) continue;
      if (requests.push((request = { id: undefined, tooDeep: false })) > mostRequests) break;
    }
  }
  if (kept) text = kept + text.slice(keptUntil);
  return { text, requests, weight: 2 * text.length + values * VALUE_WEIGHT };
}

/** Where the string that opens at `start` closes. */
export function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end > 0; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(end - backslashes - 1) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}
