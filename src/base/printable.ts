// C0 and C1 controls, line separators, and the marks that reorder text on a screen.
const UNSAFE = /[\u0000-\u001f\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const SHORT_FORMS: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Makes text safe for one line of a log or a terminal. Its escapes are also valid in a JSON string. */
export function printable(text: string): string {
  return text.replace(
    UNSAFE,
    (char) => SHORT_FORMS[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Quotes a caller's text for a message, cut short so that a huge input gives no huge error. */
export function quoted(text: string): string {
  return `'${printable(text.length > 200 ? `${text.slice(0, 200)}…` : text)}'`;
}
