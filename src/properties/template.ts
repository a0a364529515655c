// A value has three spellings besides the file's own:
// - a template is what is left once the file's escapes are read. `\\`, `\{`, `\}` and `\$[` still escape in it;
// - raw text is what callers set and see. Its placeholders are live, and its backslashes are just backslashes;
// - literal text has no placeholders.

/** Text at the even places, and between them the delimiters: `${`, `}`, `$[env:` and the like, and `]`. */
export type Tokens = readonly string[];

const SPECIAL = /\\|\$[{[]/;
const SOURCES = ['$[env:', '$[prop:', '$[conf:', '$[secret:'];
const SOURCE_OPENING = /\$(?=\[(?:env|prop|conf|secret):)/;

/** Whether all three spellings of this text are the same. */
export function isSimple(text: string): boolean {
  return !SPECIAL.test(text);
}

export function tokensOf(template: string): Tokens {
  return tokenize(template, true);
}

export function templateOfLiteral(text: string): string {
  return isSimple(text) ? text : printTemplate([text]);
}

export function templateOfRaw(raw: string): string {
  return hasEscapes(raw) ? printTemplate(tokenize(raw, false)) : raw;
}

/** Raw text has no escapes, so a `${` that is only text is split by the empty placeholder: `$${}{`. */
export function rawOf(template: string): string {
  if (!hasEscapes(template)) return template;
  const tokens = tokensOf(template);
  const joined = tokens.join('');
  if (readsAs(joined, tokens)) return joined;
  return mapText(tokens, (text, inBraces) =>
    escapeOpenings(inBraces ? text.split('}').join('\\}') : text, '$${}{', '$${}'),
  );
}

/** The template with raw text added at its end, where the two may form a placeholder together. */
export function appendRaw(template: string, addition: string): string {
  const raw = rawOf(template);
  if (sameMeaning(templateOfRaw(raw), template)) return templateOfRaw(raw + addition);
  // Raw text cannot spell a `}` inside a placeholder.
  const tokens = tokensOf(template);
  const [first, ...rest] = tokenize(addition, false);
  return printTemplate([...tokens.slice(0, -1), tokens.at(-1)! + first!, ...rest]);
}

export function sameMeaning(a: string, b: string): boolean {
  return a === b || (!(isSimple(a) && isSimple(b)) && sameTokens(tokensOf(a), tokensOf(b)));
}

function sameTokens(a: Tokens, b: Tokens): boolean {
  return a.length === b.length && a.every((token, at) => token === b[at]);
}

function hasEscapes(text: string): boolean {
  return text.includes('\\') || text.includes('${}');
}

/** Whether raw text has delimiters just where the tokens do. */
function readsAs(raw: string, tokens: Tokens): boolean {
  if (!raw.includes('$')) return true;
  const delimiters = findDelimiters(raw, false);
  let at = 0;
  return tokens.every((token, index) => {
    const start = at;
    at += token.length;
    if (index % 2 === 1) return delimiters[start] === token.length;
    for (let inside = start; inside < at; inside++) if (delimiters[inside]) return false;
    return true;
  });
}

function printTemplate(tokens: Tokens): string {
  return mapText(tokens, (text, inBraces, last) => {
    // A backslash before an ordinary character needs no escape, which keeps Windows paths readable.
    const doubled = text.replace(last ? /\\\\+|\\(?=[{}$])/g : /\\\\+|\\(?=[{}$]|$)/g, '$&$&');
    const closed = inBraces || text.includes('${') ? doubled.split('}').join('\\}') : doubled;
    return escapeOpenings(closed, '$\\{', '\\$');
  });
}

/** Replaces each `${` with `brace`, and the `$` of each `$[env:` and the like with `dollar`. */
function escapeOpenings(text: string, brace: string, dollar: string): string {
  // On megabytes of placeholders this is several times faster than `replaceAll`.
  return text.split('${').join(brace).split(SOURCE_OPENING).join(dollar);
}

function mapText(tokens: Tokens, change: (text: string, inBraces: boolean, last: boolean) => string): string {
  let braces = 0;
  const parts = tokens.map((token, at) => {
    if (at % 2 === 0)
      return /[\\$}]/.test(token) ? change(token, braces > 0, at === tokens.length - 1) : token;
    if (token === '${') braces++;
    else if (token === '}') braces--;
    return token;
  });
  return parts.join('');
}

function tokenize(text: string, escapes: boolean): Tokens {
  const delimiters = text.includes('$') ? findDelimiters(text, escapes) : undefined;
  const tokens: string[] = [];
  let pieces: string[] = [];
  let from = 0;
  const endText = (at: number): void => {
    const rest = text.slice(from, at);
    tokens.push(pieces.length === 0 ? rest : pieces.join('') + rest);
    if (pieces.length > 0) pieces = [];
  };
  for (let at = 0; at < text.length;) {
    const length = delimiters?.[at];
    if (escapes && isEscape(text, at)) {
      pieces.push(text.slice(from, at));
      from = at + 1;
      at += 2;
    } else if (!length) {
      at++;
    } else if (text.startsWith('${}', at)) {
      pieces.push(text.slice(from, at));
      from = at += 3;
    } else {
      endText(at);
      tokens.push(length === 1 ? text[at]! : length === 2 ? '${' : sourceAt(text, at)!);
      from = at += length;
    }
  }
  endText(text.length);
  return tokens;
}

/** The length of the delimiter at each offset. One without a partner is text, and has none. */
function findDelimiters(text: string, escapes: boolean): Uint8Array {
  const lengths = new Uint8Array(text.length);
  // Offsets of `${`, of `$[…:`, and of each `[` inside the latter, as in `type=Integer[]`.
  const open: number[] = [];
  const inBrackets = (): boolean => open.length > 0 && !text.startsWith('${', open.at(-1));
  let braces = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (escapes && isEscape(text, at)) {
      at++;
    } else if (char === '$' && (text[at + 1] === '{' || sourceAt(text, at))) {
      open.push(at++);
      if (text[at] === '{') braces++;
    } else if (char === '}' && braces > 0) {
      while (inBrackets()) open.pop();
      braces--;
      lengths[open.pop()!] = 2;
      lengths[at] = 1;
    } else if (char === '[' && inBrackets()) {
      open.push(at);
    } else if (char === ']' && inBrackets()) {
      const start = open.pop()!;
      lengths[start] = sourceAt(text, start)?.length ?? 0;
      if (lengths[start]) lengths[at] = 1;
    }
  }
  return lengths;
}

function sourceAt(text: string, at: number): string | undefined {
  return text[at + 1] === '[' ? SOURCES.find((source) => text.startsWith(source, at)) : undefined;
}

function isEscape(text: string, at: number): boolean {
  if (text[at] !== '\\') return false;
  const next = text[at + 1];
  return next === '\\' || next === '{' || next === '}' || (next === '$' && text[at + 2] === '[');
}
