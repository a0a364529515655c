// Rules that can decide no call. Their author believes that something is closed, or open, and it is not.
import type { Finding } from '../../config/read/own-files';
import type { Action, MBeanModel } from '../../jmx/model/model';
import { nearest } from '../../base/nearest';
import { printable } from '../../base/printable';
import { covers, LISTENING, READING_SOURCES, ruledSignature } from './mbean-rules';
import { isPidRule, READ, WRITE } from './pid-rules';
import type { Rule, Rules } from './rules';

/** Karaf's files have these whatever the members are, and so provide for those to come. */
const CUSTOMARY = new Set(['*', 'get*', 'is*', 'list*', 'set*']);
const MOST_MISFITS = 100;
const ANY_ARGUMENT = '/.*/';

type Members = ReadonlyMap<string, readonly Action[]>;

/** The mistakes that show in the file alone, whichever MBeans there are. */
export function slipsIn(rules: Rules): Finding[] {
  const slipOf = (rule: Rule): string | undefined => {
    const subject = `the rule ${spell(rule.name, rule.signature, rule.args && rule.written)}`;
    if (isFailedPidRule(rule)) {
      const cure = asPidRules(rule);
      return `${subject} has no effect, since only ${READ} and ${WRITE} start with @, and each takes one test${cure ? `; write ${cure}` : ''}`;
    }
    const lost = rule.lostEscape;
    return (
      lost &&
      `${subject} has lost the backslash of ${lost}, since the file drops a single one; write \\${lost}`
    );
  };
  return allOf(rules)
    .filter((rule) => rule.lostEscape ?? isFailedPidRule(rule))
    .slice(0, MOST_MISFITS)
    .map((rule) => ({ severity: 'warning', line: rule.line, message: slipOf(rule)! }));
}

/** `models` are those of the registered MBeans that the file names. With none, its MBeans may be yet to come. */
export function misfitsIn(rules: Rules, models: ReadonlySet<MBeanModel>): Finding[] {
  const unusual = allOf(rules).filter((rule) => !CUSTOMARY.has(rule.name) && !isFailedPidRule(rule));
  if (unusual.length === 0) return [];
  const members = membersOf(models);
  const names = [...members.keys()];
  const hasPids = [...models].some(({ configurations }) => configurations);
  const fits = (rule: Rule): boolean => {
    if (isPidRule(rule)) return hasPids;
    if (models.size === 0) return true;
    if (rule.name.includes('*')) return names.some((name) => covers(rule.name, name));
    return members.get(rule.name)?.some((action) => takes(action, rule)) ?? false;
  };
  const cureFor = (rule: Rule): string => {
    if (isPidRule(rule)) return `; write ${asPidRules(rule)} in jmx.acl.org.apache.karaf.config.cfg`;
    const spellings = rule.name.includes('*') ? wildcardsLike(rule, names) : namedLike(rule, members);
    const pidRules = asPidRules(rule);
    if (spellings.length === 0 && pidRules && hasPids) spellings.push(pidRules);
    return spellings.length > 0 ? `; write ${[...new Set(spellings)].join(' or ')}` : '';
  };
  return unusual
    .filter((rule) => !fits(rule))
    .slice(0, MOST_MISFITS)
    .map((rule) => ({
      severity: 'warning',
      line: rule.line,
      message:
        `the rule ${spell(rule.name, rule.signature, rule.args && rule.written)} has no effect, since it fits ` +
        `no member of the MBeans that this file names${cureFor(rule)}`,
    }));
}

function allOf({ byName, wildcards }: Rules): Rule[] {
  return [...[...byName.values()].flat(), ...wildcards];
}

function isFailedPidRule(rule: Rule): boolean {
  return rule.name.startsWith('@') && !isPidRule(rule);
}

/** The `@read` or `@write` rules that it resembles, one for each PID that it tests. */
function asPidRules({ name, written }: Rule): string | undefined {
  const meant = nearest(name.replace(/^@?/, '@').replaceAll('*', ''), [READ, WRITE]);
  if (!meant) return undefined;
  const tests = written.filter((test, at) => at === 0 || test !== ANY_ARGUMENT);
  return tests.map((test) => spell(meant, undefined, [test])).join(' and ') || meant;
}

function membersOf(models: ReadonlySet<MBeanModel>): Members {
  const members = new Map<string, Action[]>();
  for (const { name, attributes, operations, configurations } of models) {
    const actions = [
      ...[...operations.values()].flat(),
      ...[...attributes.values()].flatMap(({ reading, writing, set }) =>
        set ? [reading, writing] : [reading],
      ),
      // A configuration's notifications follow the rules for reading it.
      ...(configurations ? [] : [LISTENING]),
      ...(name === READING_SOURCES.mbean ? [READING_SOURCES.action] : []),
    ];
    for (const action of actions) {
      if (members.has(action.name)) members.get(action.name)!.push(action);
      else members.set(action.name, [action]);
    }
  }
  return members;
}

function takes(action: Action, { signature, args }: Rule): boolean {
  const types = ruledSignature(action);
  return (signature ?? types.join()) === types.join() && (args ?? types).length === types.length;
}

/** The rule as it would fit the member that was most likely meant, once for each overload that could be meant. */
function namedLike(rule: Rule, members: Members): string[] {
  // An attribute may have been named bare, or with the wrong verb.
  const bare = rule.name.replace(/^(?:get|is)(?=[A-Z])/, '').toLowerCase();
  const accessors = [...members.keys()].filter(
    (name) => name.replace(/^(?:get|is|set)/, '').toLowerCase() === bare,
  );
  const near = members.has(rule.name) ? rule.name : nearest(rule.name, members.keys());
  const isSame = near?.toLowerCase() === rule.name.toLowerCase();
  const names = accessors.length > 0 && !isSame ? accessors : near ? [near] : [];

  const simple = (types: string | undefined): string | undefined =>
    types?.replace(/[\w$]+\./g, '').toLowerCase();
  return names.flatMap((name) => {
    const all = members.get(name)!.map(ruledSignature);
    const count = rule.signature?.split(',').filter(Boolean).length ?? rule.args?.length;
    const meant = [
      all.filter((types) => simple(types.join()) === simple(rule.signature)),
      all.filter((types) => types.length === count),
      all,
    ].find((overloads) => overloads.length > 0)!;
    return meant.map((types) =>
      spell(
        name,
        rule.signature === undefined ? undefined : types.join(),
        rule.args && types.map((_, at) => rule.written[at] ?? ANY_ARGUMENT),
      ),
    );
  });
}

function wildcardsLike({ name: wildcard }: Rule, names: readonly string[]): string[] {
  const text = wildcard.replaceAll('*', '');
  const partOf = (name: string, length: number): string => {
    if (!wildcard.startsWith('*')) return name.slice(0, length);
    if (!wildcard.endsWith('*')) return name.slice(-length);
    const at = Math.max(0, name.toLowerCase().indexOf(text.toLowerCase()));
    return name.slice(at, at + length);
  };
  const lengths = [text.length + 1, text.length, text.length - 1].filter((length) => length > 0);
  const near = nearest(text, new Set(lengths.flatMap((length) => names.map((name) => partOf(name, length)))));
  return near ? [spell(wildcard.replace(text, () => near))] : [];
}

/** As it stands in a file, where a backslash is doubled. A PID rule with no test has no brackets. */
function spell(name: string, signature?: string, tests?: readonly string[]): string {
  const args = tests && (tests.length > 0 || !name.startsWith('@')) ? `[${tests.join()}]` : '';
  const text = `${name}${signature === undefined ? '' : `(${signature})`}${args}`.replaceAll('\\', '\\\\');
  return printable(text.length > 300 ? `${text.slice(0, 300)}…` : text);
}
