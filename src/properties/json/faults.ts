// Why a text is no JSON, in the terms of what its author likely meant. No message quotes the text.

const CONFLICT = /^(?:<{7}|={7}|>{7}|\|{7})/;

/** For a piece of text that is no token of JSON. */
const STRAYS: readonly (readonly [RegExp, string])[] = [
  [CONFLICT, "Git's conflict markers start here; resolve the merge"],
  [/^\\rtf/, 'this is rich text; save the file as plain text'],
  [/^[“”„‘’]/, 'these are typographic quotes; write " instead'],
  [/^```/, "this is Markdown's code fence; remove it"],
  [/^(?:NaN|Infinity|undefined)$/, 'JSON has no NaN, Infinity or undefined'],
  [/^['`]/, 'JSON has only double quotes; write " instead'],
  [/^(?:[#!]|<!--|--\s)/, 'only // and /* start a comment in JSON'],
  [/[\p{Cf}\p{Cc}\p{Zs}]/u, 'an invisible character, such as a no-break space, stands outside quotes'],
  [/^[：，｛｝［］]/, 'this punctuation is full-width; write it in ASCII'],
  [/^=/, 'a colon, not =, stands between a key and its value'],
  [/^;/, 'a comma, not a semicolon, stands between values'],
  [/^(?:true|false|null)$/i, 'true and false are written in lower case'],
  [/^\$/, 'a placeholder must stand inside double quotes'],
  [/^[+.]\d/, 'a number starts with a digit or a minus sign'],
];

const BY_CODE: Record<string, string> = {
  InvalidUnicode: '\\u must be followed by four hexadecimal digits; in a Windows path, write \\\\ or /',
  InvalidEscapeCharacter: 'a single backslash is read as an escape; write \\\\ to keep it',
  InvalidCharacter: 'a tab or another control character stands inside quotes; write it as \\t or \\uXXXX',
  UnexpectedEndOfString:
    'the quotes are not closed on this line; write \\n for a line break, and \\\\ for a backslash',
  UnexpectedEndOfComment: 'this comment has no */',
  UnexpectedEndOfNumber: 'this number ends too early',
  ColonExpected: 'a colon must follow the key',
  PropertyNameExpected: 'a key in double quotes is missing',
  ValueExpected: 'a value is missing',
  CloseBraceExpected: 'a } is missing',
  CloseBracketExpected: 'a ] is missing',
  EndOfFileExpected: 'more follows the end of the outermost object; check the braces',
};

export interface Place {
  /** The token at fault. Empty at the end of the text. */
  readonly token: string;
  /** The last character of the token before it, and whether the two touch. */
  readonly previous: string;
  readonly touches: boolean;
  /** Whether a key, or the opening brace, has to come next. */
  readonly wantsKey: boolean;
}

/** `code` is the parser's name for the error. With `earlier`, the line to mend is that of the token before. */
export function faultOf(code: string, place: Place): { message: string; earlier?: true } {
  const { token, previous, touches, wantsKey } = place;
  if (token === '') {
    return previous === ''
      ? { message: 'there is no JSON; write {} for a configuration with no keys' }
      : { message: 'the JSON ends too early; it is cut off, or lacks a } or a ]', earlier: true };
  }
  if (previous === ',' && /^[\]}]$/.test(token))
    return { message: 'JSON allows no comma after the last value; remove it', earlier: true };
  if (touches && /\d/.test(previous) && /^[\p{L}\d._%]/u.test(token))
    return { message: 'a number has no unit, leading zero or second point; put such text in double quotes' };
  if (touches && wantsKey && previous === ',' && /^\d/.test(token))
    return { message: 'a comma ends a number; write a point for decimals, and nothing between thousands' };
  if (code === 'InvalidSymbol') {
    const stray = STRAYS.find(([form]) => form.test(token.slice(0, 100)))?.[1];
    if (stray) return { message: stray };
    if (previous === '') return { message: 'this is no JSON; key = value lines belong in a .cfg file' };
    return { message: `${wantsKey ? 'a key' : 'text'} must stand in double quotes` };
  }
  if (code !== 'CommaExpected') return { message: BY_CODE[code] ?? 'this is not valid JSON' };
  return /^[\]}:]$/.test(token)
    ? { message: 'a brace or a bracket before this point has no partner' }
    : { message: 'a comma is missing after this value', earlier: true };
}
