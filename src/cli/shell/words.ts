// The usual shell's quoting, with no expansion of any kind.
import { usageError } from '../core/failure';

/** A command and the filters behind it, each as its words. */
export type Pipeline = string[][];

/** Reads text in pieces, so that a quote can span the lines of a script. */
export class Lexer {
  /** The last one is the one being typed, and may be empty. */
  readonly pipelines: Pipeline[] = [[[]]];
  /** Where the last word starts, if the text ends within it. */
  wordStart: number | undefined;
  #quote: string | undefined;
  #escaping = false;
  #inComment = false;
  #offset = 0;

  /** The quote, or the final backslash, that the text leaves open. */
  get open(): string | undefined {
    return this.#quote ?? (this.#escaping ? '\\' : undefined);
  }

  feed(text: string): this {
    for (const char of text) {
      this.#read(char);
      this.#offset += char.length;
    }
    return this;
  }

  /** The commands, without empty ones. Throws if the text is unfinished. */
  finish(): Pipeline[] {
    if (this.#quote) throw usageError(`The quote ${this.#quote} is never closed`);
    if (this.#escaping) throw usageError('The line ends with a backslash; write \\\\ for one that is text');
    const pipelines = this.pipelines.filter((stages) => stages.length > 1 || stages[0]!.length > 0);
    if (pipelines.flat().some((words) => words.length === 0))
      throw usageError('A | needs a command on each side');
    return pipelines;
  }

  #read(char: string): void {
    if (this.#inComment && char !== '\n') return;
    this.#inComment = false;
    if (this.#escaping) {
      this.#escaping = false;
      if (char !== '\n')
        this.#add(this.#quote && !'"\\$`'.includes(char) ? `\\${char}` : char, this.#offset - 1);
    } else if (char === this.#quote) this.#quote = undefined;
    else if (char === '\\' && this.#quote !== "'") this.#escaping = true;
    else if (this.#quote) this.#add(char);
    else if (char === '"' || char === "'") {
      this.#add('');
      this.#quote = char;
    } else if (char === '#' && this.wordStart === undefined) this.#inComment = true;
    else if (' \t\r\n;|'.includes(char)) {
      this.wordStart = undefined;
      if (char === '|') this.pipelines.at(-1)!.push([]);
      else if (char === ';' || char === '\n') this.pipelines.push([[]]);
    } else this.#add(char);
  }

  #add(text: string, start = this.#offset): void {
    const words = this.pipelines.at(-1)!.at(-1)!;
    if (this.wordStart === undefined) words.push(text);
    else words[words.length - 1] += text;
    this.wordStart ??= start;
  }
}

/** Spells text so that it reads back the same, inside the quote that is open, if any. */
export function escapeIn(quote: string | undefined, text: string): string {
  if (quote === "'") return text.replaceAll("'", "'\\''");
  return text.replace(quote === '"' ? /["\\]/g : /[\s"'\\;|#]/g, '\\$&');
}
