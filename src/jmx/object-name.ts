import { quoted } from '../base/printable';
import { jmxError } from './errors';
import { wildcardMatches } from './wildcard';

const LONGEST = 16_384;
const PROPERTY = /([^=,:*?\n]+)=("(?:[^"\\\n]|\\["\\*?n])*"|[^,=:"\n]*)(?=,|$)|\*(?=,|$)/y;

type Entry = readonly [key: string, value: string];

/** The name of an MBean, or a pattern of names, by the rules of `javax.management.ObjectName`. */
export class ObjectName {
  /** The part before the colon. */
  readonly domain: string;
  /** The values as written: a quoted one keeps its quotes. */
  readonly properties: Readonly<Record<string, string>>;
  /** The name with its keys sorted. Two names are the same if this is. */
  readonly canonicalName: string;
  /** Whether it has a wildcard, so that it can match several names. */
  readonly isPattern: boolean;
  /** @internal The properties in the order written, which an object cannot keep for keys such as `2`. */
  readonly entries: readonly Entry[];
  readonly #text: string;
  readonly #anyOtherKeys: boolean;
  #matcher: ((name: ObjectName) => boolean) | undefined;

  private constructor(text: string, domain: string, entries: Entry[], anyOtherKeys: boolean) {
    const sorted = entries.toSorted(([a], [b]) => (a < b ? -1 : 1)).map(([key, value]) => `${key}=${value}`);
    this.domain = domain;
    this.entries = entries;
    this.properties = Object.freeze(Object.fromEntries(entries));
    this.canonicalName = `${domain}:${(anyOtherKeys ? [...sorted, '*'] : sorted).join(',')}`;
    this.isPattern = anyOtherKeys || /[*?]/.test(domain) || entries.some(([, value]) => hasWildcard(value));
    this.#text = text;
    this.#anyOtherKeys = anyOtherKeys;
  }

  /** Throws a `MalformedObjectNameException` that names the fault. The empty string is `*:*`. */
  static parse(text: string): ObjectName {
    if (text === '') return ObjectName.parse('*:*');
    const malformed = (why: string): Error =>
      jmxError('MalformedObjectNameException', `${quoted(text)} is not an object name: ${why}`);
    if (text.length > LONGEST) throw malformed(`it is longer than ${LONGEST} characters`);
    const colon = text.indexOf(':');
    if (colon < 0) throw malformed('expected domain:key=value');
    const domain = text.slice(0, colon);
    if (domain.includes('\n')) throw malformed('the domain has a line end');

    const entries = new Map<string, string>();
    let anyOtherKeys = false;
    for (let at = colon + 1; at <= text.length; at = PROPERTY.lastIndex + 1) {
      PROPERTY.lastIndex = at;
      const match = PROPERTY.exec(text);
      if (!match)
        throw malformed(`expected key=value at position ${at + 1}; a value with , = : or " must be quoted`);
      const [, key, value = ''] = match;
      if (key === undefined ? anyOtherKeys : entries.has(key))
        throw malformed(`${quoted(key ?? '*')} stands twice`);
      if (key === undefined) anyOtherKeys = true;
      else entries.set(key, value);
    }
    return new ObjectName(text, domain, [...entries], anyOtherKeys);
  }

  /** Makes any text a valid value that is no pattern. */
  static quote(value: string): string {
    return `"${value.replace(/["\\*?\n]/g, (char) => (char === '\n' ? '\\n' : `\\${char}`))}"`;
  }

  /** Whether this name or pattern selects `name`. Nothing selects a pattern. */
  matches(name: ObjectName | string): boolean {
    const other = typeof name === 'string' ? ObjectName.parse(name) : name;
    if (other.isPattern) return false;
    if (!this.isPattern) return this.canonicalName === other.canonicalName;
    return (this.#matcher ??= this.#compile())(other);
  }

  /** The name as it was written. */
  toString(): string {
    return this.#text;
  }

  #compile(): (name: ObjectName) => boolean {
    const domain = textMatcher(this.domain, /[*?]/.test(this.domain));
    const tests = this.entries.map(([key, value]) => ({ key, test: textMatcher(value, hasWildcard(value)) }));
    return ({ domain: itsDomain, entries }) =>
      (this.#anyOtherKeys || entries.length === tests.length) &&
      domain(itsDomain) &&
      tests.every(({ key, test }) => entries.some((entry) => entry[0] === key && test(entry[1])));
  }
}

/** A key's value as people read it: the reverse of `ObjectName.quote`. */
export function unquoted(value: string): string {
  if (!value.startsWith('"')) return value;
  return value.slice(1, -1).replace(/\\(.)/g, (_, char: string) => (char === 'n' ? '\n' : char));
}

function hasWildcard(value: string): boolean {
  return /[*?]/.test(value.startsWith('"') ? value.replace(/\\./g, '') : value);
}

function textMatcher(pattern: string, wild: boolean): (text: string) => boolean {
  if (!wild) return (text) => text === pattern;
  const short = pattern.replace(/\*+/g, '*');
  return short === '*' ? () => true : (text) => wildcardMatches(short, text);
}
