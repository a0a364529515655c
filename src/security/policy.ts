import type { Action } from '../jmx/model';
import type { Registered } from '../jmx/registered';
import { allowedByDefault, hasAny } from './roles';
import type { Decision, MBeanRules, RuleBook } from './rules/rule-book';

/** Decides calls by the rule files, the decorators' roles and the defaults, in that order. */
export class Policy {
  #book: RuleBook | undefined;
  #rules = new WeakMap<Registered, CachedRules>();
  /** MBeans that fall under the same files share their decisions. */
  #shared = new WeakMap<MBeanRules, CachedRules>();

  /** Undefined if there are no rule files. */
  set book(book: RuleBook | undefined) {
    this.#book = book;
    this.#rules = new WeakMap();
    this.#shared = new WeakMap();
  }

  /** Without `args`, whether some arguments would be allowed. */
  allows(
    held: ReadonlySet<string>,
    mbean: Registered,
    action: Action,
    args: readonly unknown[] | undefined,
  ): boolean {
    const decision = this.#rulesOf(mbean)?.decide(action, args);
    if (!decision) return allowedByDefault(held, action);
    if (decision.orDefaults && allowedByDefault(held, action)) return true;
    // A wildcard may tighten a decorator's roles, but only a rule that names the member may loosen them.
    return (
      hasAny(held, decision.roles) && (decision.named || !action.roles || allowedByDefault(held, action))
    );
  }

  /** Whether the rule that decides this call spells out the member's name. */
  isNamed(mbean: Registered, action: Action, args: readonly unknown[] | undefined): boolean {
    const decision = this.#rulesOf(mbean)?.rules.decide(action.name, action.signature, args, {
      namedOnly: true,
    });
    return decision !== undefined;
  }

  #rulesOf(mbean: Registered): CachedRules | undefined {
    if (!this.#book) return undefined;
    let cached = this.#rules.get(mbean);
    if (!cached) {
      const rules = this.#book.forMBean(mbean.objectName.domain, mbean.objectName.entries);
      cached = this.#shared.get(rules) ?? new CachedRules(rules);
      this.#shared.set(rules, cached);
      this.#rules.set(mbean, cached);
    }
    return cached;
  }
}

class CachedRules {
  /** Null where no rule applies. */
  readonly #decisions = new WeakMap<Action, Decision | null>();

  constructor(readonly rules: MBeanRules) {}

  decide(action: Action, args: readonly unknown[] | undefined): Decision | null {
    let decision = this.#decisions.get(action);
    if (decision !== undefined) return decision;
    decision = this.rules.decide(action.name, action.signature, args) ?? null;
    if (!this.rules.dependsOnArguments(action.name)) this.#decisions.set(action, decision);
    return decision;
  }
}
