import { foldCase, spellingsOf } from '../../config/pid';
import { ADMIN, hasAny } from './roles';
import type { Rule, Rules } from './rules';
import { ANY } from './selector';

export const READ = '@read';
export const WRITE = '@write';

interface PidRule {
  readonly roles: readonly string[];
  readonly coversAll: boolean;
  matches(spelling: string): boolean;
  /** Also in the spellings that some file systems take for the same name. */
  resembles(spelling: string): boolean;
}

/** The `@read` or the `@write` rules of several files. Unlike Karaf's they do not add up: each that matches must allow. */
export class PidRules {
  readonly #rules: PidRule[];
  /** The roles of each rule that names no PID. They hold for the PIDs that no other rule matches. */
  readonly #fallbacks: (readonly string[])[];
  readonly #unreadable: boolean;

  constructor(files: readonly (Rules | 'unreadable')[], name: string) {
    const rules = files
      .flatMap((file) => (file === 'unreadable' ? [] : (file.byName.get(name) ?? [])))
      .filter(isPidRule);
    this.#rules = rules.flatMap(({ args, roles }) => (args ? [pidRule(args[0]!, roles)] : []));
    this.#fallbacks = rules.filter(({ args }) => !args).map(({ roles }) => roles);
    this.#unreadable = files.includes('unreadable');
  }

  /** If not, one answer holds for every PID. */
  get namesPids(): boolean {
    return this.#rules.length > 0;
  }

  /** Undefined if the rules leave it to the default. Without a PID, whether they allow some. */
  allow(held: ReadonlySet<string>, pid: string | undefined): boolean | undefined {
    // Such a file might have closed any PID.
    if (this.#unreadable && !held.has(ADMIN)) return false;
    const spellings = pid === undefined || this.#rules.length === 0 ? undefined : spellingsOf(pid);
    let granted = false;
    for (const rule of this.#rules) {
      if (hasAny(held, rule.roles)) granted ||= spellings?.some((each) => rule.matches(each)) ?? true;
      else if (spellings?.some((each) => rule.resembles(each)) ?? rule.coversAll) return false;
    }
    if (granted) return true;
    return this.#fallbacks.length > 0 ? this.#fallbacks.every((roles) => hasAny(held, roles)) : undefined;
  }
}

/** Whether it has the form of one: no signature, and at most one test. */
export function isPidRule({ name, signature, args }: Rule): boolean {
  return (name === READ || name === WRITE) && signature === undefined && (args?.length ?? 1) === 1;
}

function pidRule(test: string | RegExp, roles: readonly string[]): PidRule {
  if (typeof test === 'string') {
    const folded = foldCase(test);
    return {
      roles,
      coversAll: false,
      matches: (pid) => pid === test,
      resembles: (pid) => foldCase(pid) === folded,
    };
  }
  const caseless = new RegExp(test, `${test.flags}i`);
  return {
    roles,
    coversAll: test === ANY,
    matches: (pid) => test.test(pid),
    resembles: (pid) => test.test(pid) || ['NFC', 'NFD'].some((form) => caseless.test(pid.normalize(form))),
  };
}
