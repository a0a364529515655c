import { labelName } from './names';

/** The labels of a series, as text. */
export class Labels {
  static readonly NONE = new Labels([], '');

  /** What stands between a sample's name and its value. */
  readonly text: string;
  readonly #names: readonly string[];

  private constructor(names: readonly string[], pairs: string) {
    this.#names = names;
    // Joined, since V8 would walk the parts of a concatenation at each use.
    this.text = pairs ? ['{', pairs, '} '].join('') : ' ';
  }

  /** Any key will do: it is made a valid name that is not yet taken. */
  with(key: string, value: string): Labels {
    // To Prometheus an empty label is an absent one.
    if (value === '') return this;
    const name = labelName(key, this.#names);
    return new Labels([...this.#names, name], `${this.#leading}${name}="${escaped(value)}"`);
  }

  /** `text` for one bucket of a histogram. */
  upTo(bound: string): string {
    return `{${this.#leading}le="${bound}"} `;
  }

  get #leading(): string {
    return this.#names.length > 0 ? `${this.text.slice(1, -2)},` : '';
  }
}

/** For a label's value and for help. Only the older format's help leaves its quotes alone. */
export function escaped(text: string, special = /[\\"\n]/g): string {
  return text.replace(special, (char) => (char === '\n' ? '\\n' : `\\${char}`));
}

export function unescaped(text: string): string {
  return text.replace(/\\([\\"n])/g, (_, char: string) => (char === 'n' ? '\n' : char));
}
