import { type CfgDocument, FormatError } from '../../properties/document';
import { unescape } from '../../properties/escapes';
import type { PropertyValue } from '../../config/types';
import { SUPPLIED_KEYS } from '../../config/supplied-keys';
import { quoted } from '../../base/printable';
import { readSelector, type Selector } from './selector';

export interface Rule extends Selector {
  /** Empty allows nobody. `*` is any user. */
  readonly roles: readonly string[];
  readonly line: number;
  /** The first escape in its regular expressions whose backslash the file's syntax has dropped, such as `\d`. */
  readonly lostEscape?: string | undefined;
}

/** The rules of one `jmx.acl*.cfg` file. */
export interface Rules {
  readonly byName: ReadonlyMap<string, readonly Rule[]>;
  /** The longest first. */
  readonly wildcards: readonly Rule[];
}

const MOST_RULES = 10_000;

/**
 * Throws a `FormatError` with the line of a malformed rule. Roles may use placeholders only if
 * `values`, the document's resolved values, is given. With `onMalformed`, such a rule is left out instead.
 */
export function parseRules(
  document: CfgDocument,
  values?: ReadonlyMap<string, PropertyValue>,
  onMalformed?: (error: FormatError, key: string) => void,
): Rules {
  // As with any key, the last of two equal rules counts.
  const rules = new Map<string, Rule>();
  let count = 0;
  for (const { line, key: source, separator, value } of document.statements()) {
    if (++count > MOST_RULES) throw new FormatError('a file may hold at most 10,000 rules', line);
    const key = unescape(source, 'key', line);
    if (SUPPLIED_KEYS.has(key)) continue;
    try {
      // Karaf's own files have a space inside a signature, which cuts the key short. So the whole line is read.
      const tail = document.typed ? '' : separator + unescape(value, 'value', line);
      const { selector, rest } = readSelector(key + tail);
      const isProperty = rest === tail && (document.typed || document.lineOf(key) === line);
      const roles = isProperty
        ? String(values?.get(key) ?? document.stored(key)!.value)
        : afterSeparator(rest, rest === tail);
      const identity = JSON.stringify([selector.name, selector.signature, selector.args?.map(spell)]);
      const hasPattern = selector.args?.some((test) => typeof test !== 'string');
      const lostEscape = hasPattern ? lostEscapeIn(source + separator + value) : undefined;
      rules.set(identity, { ...selector, roles: rolesIn(roles), line, lostEscape });
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      const malformed = new FormatError(`malformed rule: ${error.message}`, line);
      if (!onMalformed) throw malformed;
      onMalformed(malformed, key);
    }
  }
  return indexed(rules.values());
}

/** The escapes that are left out mean the same to both syntaxes, or are needed in a key. */
function lostEscapeIn(source: string): string | undefined {
  const patterns = source.slice(source.indexOf('/'), source.lastIndexOf('/'));
  return patterns.match(/\\./g)?.find((escape) => /(?![tnrfu])[A-Za-z\d.*+?|^$()[\]{}]/.test(escape));
}

/** After a whole key, as in any property, a space is separator enough. */
function afterSeparator(rest: string, afterKey: boolean): string {
  const text = rest.trimStart();
  if (text.startsWith('=') || text.startsWith(':')) return text.slice(1);
  if (afterKey) return text;
  throw new SyntaxError(`expected '=' and the roles, not ${quoted(text)}`);
}

function spell(test: string | RegExp): string {
  return typeof test === 'string' ? `"${test}` : `/${test.source}`;
}

function rolesIn(value: string): string[] {
  const roles = value
    .split('#', 1)[0]!
    .split(',')
    .map((role) => role.trim());
  // It is not quoted, since a placeholder may have taken it from a secret.
  if (roles.some((role) => /[="()[\]{}]/.test(role)))
    throw new SyntaxError('a role may hold none of = " ( ) [ ] { }');
  return roles.filter((role) => role !== '');
}

function indexed(rules: Iterable<Rule>): Rules {
  const byName = new Map<string, Rule[]>();
  const wildcards: Rule[] = [];
  for (const rule of rules) {
    if (rule.name.includes('*')) wildcards.push(rule);
    else if (byName.has(rule.name)) byName.get(rule.name)!.push(rule);
    else byName.set(rule.name, [rule]);
  }
  // Of two that are equally long, a prefix beats a suffix.
  const weight = ({ name }: Rule): number =>
    name.replaceAll('*', '').length * 2 + (name.startsWith('*') ? 0 : 1);
  return { byName, wildcards: wildcards.sort((a, b) => weight(b) - weight(a)) };
}
