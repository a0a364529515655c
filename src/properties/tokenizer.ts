/** Where one `key = value` stands in a text, as offsets. It may run over several lines. */
export interface Span {
  readonly line: number;
  /** The start of its first line. */
  readonly start: number;
  readonly keyStart: number;
  readonly keyEnd: number;
  readonly valueStart: number;
  /** After the value's last character, and so before a backslash that continues into nothing. */
  readonly valueEnd: number;
  /** After the line end of its last line. */
  readonly end: number;
}

const BACKSLASH = 0x5c;
const isBlank = (code: number): boolean => code === 0x20 || code === 0x09 || code === 0x0c;
const isLineEnd = (code: number): boolean => code === 0x0a || code === 0x0d;
const isSeparator = (code: number): boolean => code === 0x3d || code === 0x3a;
const isCommentMark = (code: number): boolean => code === 0x23 || code === 0x21;

/** Finds the entries of a text in Java's properties syntax. As in Felix, a continuation skips comments and blank lines. */
export class Tokenizer {
  /** Whether the latest entry has a continuation. */
  folded = false;
  /** The first blank line that the latest entry runs over, or 0. */
  blankLine = 0;
  readonly #text: string;
  #at = 0;
  #line = 1;
  #lineStart = 0;
  /** Where an entry ends whose continuation ran into the end of the text. */
  #danglingEnd = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** Removes the continuations from a key or a value. */
  static unfold(source: string): string {
    const tokenizer = new Tokenizer(source);
    const parts: string[] = [];
    let from = 0;
    for (let at = source.indexOf('\\'); at >= 0; at = source.indexOf('\\', tokenizer.#at)) {
      tokenizer.#at = at;
      if (tokenizer.#skipContinuations()) {
        parts.push(source.slice(from, at));
        from = tokenizer.#at;
      } else {
        tokenizer.#at += 2;
      }
    }
    return from === 0 ? source : parts.join('') + source.slice(from);
  }

  next(): Span | undefined {
    const text = this.#text;
    this.#skipIgnoredLines();
    const start = this.#lineStart;
    const line = this.#line;
    this.#skipContinuations();
    if (this.#at >= text.length) return undefined;
    this.folded = false;
    this.blankLine = 0;
    const keyStart = this.#at;
    const keyEnd = this.#read(true, keyStart);
    const valueStart = this.#skipSeparator(keyEnd);
    const valueEnd = this.#read(false, valueStart);
    this.#skipLineEnd();
    return { line, start, keyStart, keyEnd, valueStart, valueEnd, end: this.#danglingEnd || this.#at };
  }

  /** Passes a key or a value, and gives the offset after its last character. */
  #read(isKey: boolean, end: number): number {
    const text = this.#text;
    while (this.#at < text.length) {
      const code = text.charCodeAt(this.#at);
      if (isLineEnd(code) || (isKey && (isBlank(code) || isSeparator(code)))) break;
      if (code !== BACKSLASH) end = ++this.#at;
      else if (!this.#skipContinuations()) end = this.#at += 2;
    }
    return end;
  }

  #skipSeparator(end: number): number {
    for (let seen = false; ; end = ++this.#at) {
      this.#skipContinuations();
      const code = this.#text.charCodeAt(this.#at);
      if (!seen && isSeparator(code)) seen = true;
      else if (!isBlank(code)) return end;
    }
  }

  #skipContinuations(): boolean {
    const text = this.#text;
    const from = this.#at;
    while (
      text.charCodeAt(this.#at) === BACKSLASH &&
      (this.#at + 1 === text.length || isLineEnd(text.charCodeAt(this.#at + 1)))
    ) {
      this.folded = true;
      this.#at++;
      this.#skipLineEnd();
      const end = this.#at;
      const blankLine = this.#skipIgnoredLines();
      if (this.#at >= text.length) this.#danglingEnd = end;
      else this.blankLine ||= blankLine;
    }
    return this.#at > from;
  }

  /** Passes comments, blank lines and the next indentation. Gives the first blank line, or 0. */
  #skipIgnoredLines(): number {
    const text = this.#text;
    for (let blankLine = 0; ; this.#skipLineEnd()) {
      this.#lineStart = this.#at;
      while (isBlank(text.charCodeAt(this.#at))) this.#at++;
      const code = text.charCodeAt(this.#at);
      if (isLineEnd(code)) blankLine ||= this.#line;
      else if (!isCommentMark(code)) return blankLine;
      while (this.#at < text.length && !isLineEnd(text.charCodeAt(this.#at))) this.#at++;
    }
  }

  #skipLineEnd(): void {
    if (this.#at >= this.#text.length) return;
    this.#at += this.#text.startsWith('\r\n', this.#at) ? 2 : 1;
    this.#line++;
  }
}
