import { isDate } from '../../base/realms';
import type { Action } from '../../jmx/model/model';
import { allowedByDefault, hasAny } from './roles';
import { PidRules, READ, WRITE } from './pid-rules';
import type { Rule, Rules } from './rules';

type Arguments = readonly unknown[] | undefined;

interface Decision {
  /** Any one of them suffices. Empty allows nobody, and `*` any user. */
  readonly roles: readonly string[];
  /** Whether the rule spells out the member's name. */
  readonly named: boolean;
  /** Only when no arguments were given: some arguments match no rule, and for those the defaults apply. */
  readonly orDefaults?: true;
}

/** An MBean's own notifications are checked as a read of this name, so that a rule such as `* = admin` hides them too. */
export const LISTENING: Action = {
  name: 'getNotifications',
  signature: [],
  changes: false,
  roles: undefined,
  params: [],
};

/** The sources of `addMetrics` are checked in the same way, on the agent's MBean. */
export const READING_SOURCES = { mbean: 'nodejs:type=Agent', action: { ...LISTENING, name: 'getMetrics' } };

/** A file that cannot be read might have said anything. */
const ADMINS_ALONE = ['admin'];

/** The rule files of one MBean. It never changes, so it can be kept as long as its `RuleBook`. */
export class MBeanRules {
  readonly reading: PidRules;
  readonly writing: PidRules;
  readonly #files: readonly (Rules | 'unreadable')[];
  /** Those that hold whatever the arguments are. Null where no rule applies. */
  readonly #decisions = new WeakMap<Action, Decision | null>();

  /** The most specific file first. */
  constructor(files: readonly (Rules | 'unreadable')[]) {
    this.#files = files;
    this.reading = new PidRules(files, READ);
    this.writing = new PidRules(files, WRITE);
  }

  /** By the rules, or where none applies `byDefault`. Without `args`, whether some arguments would be allowed. */
  allows(
    held: ReadonlySet<string>,
    action: Action,
    args: Arguments,
    byDefault = allowedByDefault(held, action),
  ): boolean {
    const decision = this.#files.length > 0 && this.#decisionFor(action, args);
    if (!decision) return byDefault;
    if (decision.orDefaults && byDefault) return true;
    // A wildcard may tighten a decorator's roles, but only a rule that names the member may loosen them.
    return hasAny(held, decision.roles) && (decision.named || !action.roles || byDefault);
  }

  includes(file: Rules): boolean {
    return this.#files.includes(file);
  }

  /** Whether a rule that applies to this call spells out the member's name. */
  names(action: Action, args: Arguments): boolean {
    return this.#decideCall(action, args, true) !== undefined;
  }

  /** If not, one decision holds for every call of the member with the same signature. */
  dependsOnArguments(member: string): boolean {
    return this.#files.some(
      (file) => file !== 'unreadable' && file.byName.get(member)?.some((rule) => rule.args),
    );
  }

  /**
   * Undefined if no rule applies. With no `args`, gives the roles that some arguments would allow.
   * `namedOnly` passes over wildcard rules.
   */
  decide(
    member: string,
    signature: readonly string[],
    args: Arguments,
    { namedOnly = false }: { namedOnly?: boolean } = {},
  ): Decision | undefined {
    const types = signature.join(',');
    const count = Math.max(signature.length, args?.length ?? 0);
    const texts: string[] = [];
    const passes = (test: string | RegExp, at: number): boolean => {
      const text = (texts[at] ??= textOf(args![at]).trim());
      return typeof test === 'string' ? test === text : test.test(text);
    };
    const found: Rule[] = [];
    const withFound = (last: readonly string[], named: boolean): Decision => ({
      roles: [...new Set([...found.flatMap((rule) => rule.roles), ...last])],
      named,
    });
    for (const file of this.#files) {
      if (file === 'unreadable') return withFound(ADMINS_ALONE, true);
      const rules = file.byName.get(member) ?? [];
      for (const wanted of [types, undefined]) {
        let general: Rule | undefined;
        for (const rule of rules) {
          if (rule.signature !== wanted) continue;
          if (!rule.args) general = rule;
          else if (rule.args.length === count && (!args || rule.args.every(passes))) found.push(rule);
        }
        if (args && found.length > 0) return withFound([], true);
        if (general) return withFound(general.roles, true);
      }
      const wildcard = namedOnly ? undefined : file.wildcards.find((rule) => covers(rule.name, member));
      if (wildcard) return withFound(wildcard.roles, found.length > 0);
    }
    return found.length > 0 ? { ...withFound([], true), orDefaults: true } : undefined;
  }

  #decisionFor(action: Action, args: Arguments): Decision | null {
    let decision = this.#decisions.get(action);
    if (decision !== undefined) return decision;
    decision = this.#decideCall(action, args, false) ?? null;
    if (!this.dependsOnArguments(action.name)) this.#decisions.set(action, decision);
    return decision;
  }

  #decideCall(action: Action, args: Arguments, namedOnly: boolean): Decision | undefined {
    const signature = ruledSignature(action);
    return this.decide(action.name, signature, args?.slice(0, signature.length), { namedOnly });
  }
}

/** The types of the parameters that rules see. */
export function ruledSignature({ signature, params }: Action): readonly string[] {
  return params.at(-1)?.holds === 'paging' ? signature.slice(0, -1) : signature;
}

export function covers(wildcard: string, member: string): boolean {
  const text = wildcard.replaceAll('*', '');
  if (!wildcard.startsWith('*')) return member.startsWith(text);
  return wildcard.endsWith('*') ? member.includes(text) : member.endsWith(text);
}

/** As Java prints it. A missing argument is empty, so leaving one out dodges no rule. */
function textOf(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (Array.isArray(value)) return `[${value.map(textOf).join(', ')}]`;
  if (isDate(value)) return value.toJSON() ?? '';
  if (typeof value !== 'object') return String(value as string);
  const entries = Object.entries(value).map(([key, item]) => `${key}=${textOf(item)}`);
  return `{${entries.join(', ')}}`;
}
