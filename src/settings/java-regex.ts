// Karaf's files hold Java's regular expressions. What JavaScript would read another way is translated or refused.

const TOKEN =
  /\\Q[^]*?(?:\\E|$)|\\[pPx]\{\w*\}|\\(?:x\w{2}|u\w{4}|c\w|k<\w+>|[^])|\(\?[a-zA-Z]*(?:-[a-zA-Z]*)?[:)]|\(\?<\w+>|\[\^?\]?|\{\d+,?\d*\}|&&|[^]/gu;

const POSIX_CLASSES = new Map([
  ['Lower', 'a-z'],
  ['Upper', 'A-Z'],
  ['Alpha', 'a-zA-Z'],
  ['Digit', '0-9'],
  ['Alnum', 'a-zA-Z0-9'],
  ['XDigit', '0-9a-fA-F'],
  ['Punct', '!-/:-@\\[-`{-~'],
  ['Graph', '!-~'],
  ['Print', ' -~'],
  ['Blank', ' \\t'],
  ['Space', ' \\t-\\r'],
  ['Cntrl', '\\0-\\x1f\\x7f'],
]);
const ANCHORS = new Map([
  ['\\A', '^'],
  ['\\z', '$'],
  ['\\Z', '(?=\\n?$)'],
]);
const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'.split('');
const MAX_LENGTH = 4096;

/** Matches a whole text, and its `.` matches line ends too. Throws a `SyntaxError` that gives the reason. */
export function wholeMatch(pattern: string): RegExp {
  if (pattern.length > MAX_LENGTH) throw new SyntaxError(`it is longer than ${MAX_LENGTH} characters`);
  try {
    // Compiled alone first, so that a stray `)` cannot close the group around it.
    return new RegExp(`^(?:${new RegExp(translate(pattern), 'su').source})$`, 'su');
  } catch (error) {
    throw new SyntaxError((error as Error).message.split(': ').at(-1)!.toLowerCase());
  }
}

function translate(pattern: string): string {
  // Whether each open group ignores case. Node 20 has no flags for a part of an expression.
  const ignoreCase = [false];
  let result = '';
  let set: { opening: string; body: string } | undefined;
  for (const [token] of pattern.matchAll(TOKEN)) {
    const caseless = ignoreCase.at(-1)!;
    if (set && token === ']') {
      result += `${set.opening}${caseless ? inBothCases(set.body) : set.body}]`;
      set = undefined;
    } else if (set) {
      if (token.startsWith('[') || token === '&&') throw new SyntaxError('nested classes are not supported');
      set.body += inSet(token, set.body);
    } else if (token.startsWith('[')) {
      set = { opening: token.replace(']', ''), body: token.endsWith(']') ? '\\]' : '' };
    } else if (token.startsWith('(')) {
      const inside = token.startsWith('(?<') ? caseless : applyFlags(token, caseless);
      if (token.endsWith(')')) ignoreCase.pop();
      else result += token.endsWith(':') ? '(?:' : token;
      ignoreCase.push(inside);
    } else {
      if (token === ')' && ignoreCase.length > 1) ignoreCase.pop();
      result += outsideSet(token, caseless);
    }
  }
  if (set) throw new SyntaxError('unterminated character class');
  return result;
}

function applyFlags(opening: string, caseless: boolean): boolean {
  const [on = '', off = ''] = opening.slice(2, -1).split('-');
  if (/[^isud]/.test(on)) throw new SyntaxError('of the flags, only i, s, u and d are supported');
  return !off.includes('i') && (caseless || on.includes('i'));
}

function outsideSet(token: string, caseless: boolean): string {
  if (token.startsWith('\\Q'))
    return quotedIn(token).reduce((all, char) => all + atom(literal(char), caseless), '');
  if (token === ']' || token === '}') return `\\${token}`;
  if (/^(?:[a-z]$|\\[pPxu]|\\[^a-z\d])/i.test(token)) return atom(inSet(token, ''), caseless);
  return ANCHORS.get(token) ?? token;
}

function inSet(token: string, before: string): string {
  if (token.startsWith('\\Q')) return quotedIn(token).map(literal).join('');
  if (token.startsWith('\\x{')) return `\\u${token.slice(2)}`;
  if (token.startsWith('\\p{')) return POSIX_CLASSES.get(token.slice(3, -1)) ?? token;
  // After a class such as \w, a dash is no range.
  if (token === '-' && /\\[dsw]$/i.test(before)) return '\\-';
  return /^\\[^a-z\d]/i.test(token) ? literal(token.slice(1)) : token;
}

function atom(body: string, caseless: boolean): string {
  return `[${caseless ? inBothCases(body) : body}]`;
}

/** As in Java, only ASCII letters have another case. */
function inBothCases(body: string): string {
  const set = new RegExp(`[${body}]`, 'u');
  const letters = LETTERS.filter(
    (letter) => set.test(letter.toLowerCase()) || set.test(letter.toUpperCase()),
  );
  return body.replace(/(?<!\\)-$/, '\\-') + letters.join('');
}

function quotedIn(token: string): string[] {
  return Array.from(token.slice(2).replace(/\\E$/, ''));
}

function literal(char: string): string {
  return `\\u{${char.codePointAt(0)!.toString(16)}}`;
}
