export type Filter = { readonly operator: '&' | '|' | '!'; readonly operands: readonly Filter[] } | Test;

/** A test of one key. `*` is a pattern: its `parts` are the texts around its stars. */
export interface Test {
  readonly operator: '=' | '~=' | '<=' | '>=' | '*';
  readonly key: string;
  readonly parts: readonly string[];
}

export class FilterError extends Error {
  override readonly name: string = 'FilterError';
  /** The offset in the filter's text, counted from 0. */
  readonly position: number;

  constructor(problem: string, position: number) {
    super(`${problem} at position ${position} of the filter`);
    this.position = position;
  }
}

/** The filter may be well formed, but is nested past the limit. */
export class FilterDepthError extends FilterError {
  override readonly name = 'FilterDepthError';
}

/** Parsing and matching recurse, so no setting may go deeper than the stack does. */
const HIGHEST_DEPTH = 1000;
/** Each part is tried on every configuration. */
const MOST_PARTS = 10_000;

/** Throws `FilterError`. */
export function parseFilter(text: string, maxDepth = 64): Filter {
  return new Parser(text, Math.min(maxDepth, HIGHEST_DEPTH)).parse();
}

class Parser {
  readonly #text: string;
  readonly #maxDepth: number;
  #at = 0;
  #parts = 0;

  constructor(text: string, maxDepth: number) {
    this.#text = text;
    this.#maxDepth = maxDepth;
  }

  parse(): Filter {
    const filter = this.#filter(1);
    if (this.#peek() !== undefined) throw new FilterError('unexpected text', this.#at);
    return filter;
  }

  #filter(depth: number): Filter {
    this.#expect('(');
    if (depth > this.#maxDepth) {
      throw new FilterDepthError(`more than ${this.#maxDepth} levels of nesting`, this.#at - 1);
    }
    if (++this.#parts > MOST_PARTS) throw new FilterError('more than 10,000 parts', this.#at - 1);
    const filter = this.#combination(depth) ?? this.#test();
    this.#expect(')');
    return filter;
  }

  #combination(depth: number): Filter | undefined {
    const operator = this.#peek();
    if (operator !== '&' && operator !== '|' && operator !== '!') return undefined;
    const start = this.#at++;
    if (this.#peek() !== '(') {
      // With no operand, the sign is the first character of a key.
      this.#at = start;
      return undefined;
    }
    const operands = [this.#filter(depth + 1)];
    while (operator !== '!' && this.#peek() === '(') operands.push(this.#filter(depth + 1));
    return { operator, operands };
  }

  #test(): Test {
    const text = this.#text;
    const start = this.#at;
    while (this.#at < text.length && !'=~<>()'.includes(text[this.#at]!)) this.#at++;
    const key = text.slice(start, this.#at).trimEnd();
    if (key === '') throw new FilterError('expected a key', start);
    const operator = (['=', '~=', '<=', '>='] as const).find((sign) => text.startsWith(sign, this.#at));
    if (!operator) throw new FilterError("expected '=', '~=', '<=' or '>='", this.#at);
    this.#at += operator.length;
    const parts = this.#value(operator === '=');
    if (operator !== '=' && parts[0] === '') throw new FilterError('expected a value', this.#at);
    return { operator: parts.length > 1 ? '*' : operator, key, parts };
  }

  #value(stars: boolean): string[] {
    const text = this.#text;
    const parts: string[] = [];
    let part = '';
    let from = this.#at;
    for (; this.#at < text.length && text[this.#at] !== ')'; this.#at++) {
      const char = text[this.#at];
      if (char === '(') throw new FilterError("a '(' in a value needs a backslash", this.#at);
      if (char === '\\' && this.#at + 1 < text.length) {
        part += text.slice(from, this.#at);
        from = ++this.#at;
      } else if (char === '*' && stars) {
        part += text.slice(from, this.#at);
        if (part !== '' || parts.length === 0) parts.push(part);
        part = '';
        from = this.#at + 1;
      }
    }
    parts.push(part + text.slice(from, this.#at));
    return parts;
  }

  #expect(char: string): void {
    if (this.#peek() !== char) throw new FilterError(`expected '${char}'`, this.#at);
    this.#at++;
  }

  /** The next character that is not white space. */
  #peek(): string | undefined {
    while (this.#text[this.#at]?.trim() === '') this.#at++;
    return this.#text[this.#at];
  }
}
