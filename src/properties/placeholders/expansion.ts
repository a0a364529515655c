import { quoted } from '../../base/printable';
import type { PropertyValue } from '../property-value';
import { convertText, typeNamed } from './directives';
import { MAX_EXPANDED_LENGTH } from '../limits';
import type { ReadKind } from './scope';
import { type Tokens, tokensOf } from '../template';
import { typeName, type PropertyType } from '../typed';

/** What the expansion of one key's value needs from the file around it. */
export interface Surroundings {
  hasKey(name: string): boolean;
  /** `depth` counts the placeholders of this value that are open. */
  read(kind: ReadKind, name: string, depth: number): string | undefined;
  /** Throws past the depth limit. */
  descend(depth: number): void;
  tooLarge(): never;
  /** Counts text that is built and thrown away against a limit. */
  spend(length: number): void;
  /** `name` is undefined where it was built from values. */
  missing(opening: string, kind: ReadKind, name: string | undefined, whole: boolean): void;
  /** The value has the start of a placeholder and no end for it. */
  unclosed(): void;
  warn(message: string): void;
}

const KINDS: Record<string, ReadKind> = {
  '$[env:': 'variables',
  '$[prop:': 'properties',
  '$[conf:': 'keys',
  '$[secret:': 'secrets',
};

const OPENING = /\$\{\w|\$\[(?:env|prop|conf|secret):/;
const ESCAPED_DELIMITER = /\\[{}$]|\$\{\}/;

/** Replaces the placeholders of one template. Only the template's own text is syntax: what is read never is. */
export class Expansion {
  /** Set if the whole value is one placeholder with a `;type=` directive. */
  converted: { value: PropertyValue; type: PropertyType } | undefined;
  readonly text: string;
  readonly #tokens: Tokens;
  readonly #around: Surroundings;
  /** Always at a text token. */
  #at = 0;
  /** The text of that token which is yet to be used. */
  #rest: string;
  /** Inside an unused default, which is expanded only to learn what it reads. */
  #unused = 0;

  constructor(template: string, around: Surroundings) {
    this.#tokens = tokensOf(template);
    this.#around = around;
    this.#rest = this.#tokens[0]!;
    this.text = this.#until(undefined, 0);
    if (
      this.#tokens.some((token, at) => at % 2 === 0 && OPENING.test(token)) &&
      !ESCAPED_DELIMITER.test(template)
    )
      around.unclosed();
  }

  /** Expands up to `stop`, which then starts `#rest`, or else up to the end of the enclosing placeholder. */
  #until(stop: RegExp | undefined, depth: number): string {
    for (let text = ''; ;) {
      const found = stop ? this.#rest.search(stop) : -1;
      text += found < 0 ? this.#rest : this.#rest.slice(0, found);
      this.#rest = found < 0 ? '' : this.#rest.slice(found);
      if (text.length > MAX_EXPANDED_LENGTH) this.#around.tooLarge();
      const opening = this.#tokens[this.#at + 1];
      if (found >= 0 || !opening?.startsWith('$')) return text;
      this.#around.descend(depth + 1);
      this.#advance();
      text += opening === '${' ? this.#braces(depth + 1) : this.#brackets(opening, depth + 1);
      this.#advance();
    }
  }

  #braces(depth: number): string {
    const start = this.#at;
    const written = this.#name(/:[-+]/, depth);
    const nested = this.#at > start;
    const kind = this.#around.hasKey(written)
      ? 'keys'
      : written.startsWith('env:')
        ? 'variables'
        : 'properties';
    const name = kind === 'variables' ? written.slice(4) : written;
    const value = written === '' ? '' : this.#around.read(kind, name, depth);
    if (this.#rest === '') {
      if (value === undefined && !this.#unused) {
        this.#around.missing('${', kind, nested ? undefined : name, this.#isWhole(start));
      }
      return value ?? '';
    }
    const used = this.#rest[1] === '-' ? !value : Boolean(value);
    this.#rest = this.#rest.slice(2);
    const other = this.#operand(used, undefined, depth);
    return used ? other : (value ?? '');
  }

  #brackets(opening: string, depth: number): string {
    const start = this.#at;
    const kind = KINDS[opening]!;
    const name = this.#name(/;/, depth);
    const nested = this.#at > start;
    const found = this.#around.read(kind, name, depth);
    const directives = new Map<string, string>();
    let written = opening + name;
    while (this.#rest !== '') {
      this.#rest = this.#rest.slice(1);
      const directive = this.#name(/[=;]/, depth);
      written += `;${directive}`;
      if (!this.#rest.startsWith('=')) continue;
      this.#rest = this.#rest.slice(1);
      const operand = this.#operand(directive !== 'default' || found === undefined, /;/, depth);
      if (directive === 'default' || directive === 'type' || directive === 'delimiter') {
        directives.set(directive, operand);
      }
      written += `=${operand}`;
      if (written.length > MAX_EXPANDED_LENGTH) this.#around.tooLarge();
    }
    const value = found ?? directives.get('default');
    if (value === undefined) {
      if (!this.#unused) this.#around.missing(opening, kind, nested ? undefined : name, this.#isWhole(start));
      return `${written}]`;
    }
    if (directives.has('type') && this.#isWhole(start)) this.#convert(value, directives);
    return value;
  }

  #convert(text: string, directives: ReadonlyMap<string, string>): void {
    this.#around.spend(directives.get('type')!.length + (directives.get('delimiter')?.length ?? 0));
    const type = typeNamed(directives.get('type')!);
    const value = type && convertText(text, type, directives.get('delimiter'));
    if (!type) this.#around.warn('names an unknown type, so it stays text');
    else if (value === undefined)
      this.#around.warn(`does not fit the type ${quoted(typeName(type))}, so it stays text`);
    else this.converted = { value, type };
  }

  #name(stop: RegExp, depth: number): string {
    const start = this.#at;
    const name = this.#until(stop, depth);
    if (this.#at > start) this.#around.spend(name.length);
    return name;
  }

  #operand(used: boolean, stop: RegExp | undefined, depth: number): string {
    if (!used) this.#unused++;
    const text = this.#until(stop, depth);
    if (!used) this.#unused--;
    return text;
  }

  /** Whether the placeholder that began at `start`, and ends here, is all of the template. */
  #isWhole(start: number): boolean {
    const tokens = this.#tokens;
    return start === 2 && tokens[0] === '' && this.#at === tokens.length - 3 && tokens.at(-1) === '';
  }

  #advance(): void {
    this.#at += 2;
    this.#rest = this.#tokens[this.#at]!;
  }
}
