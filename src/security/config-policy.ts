import { spellingsOf } from '../config/pid';
import type { Holding } from '../jmx/model/config-use';
import type { Action, MBeanModel } from '../jmx/model/model';
import { isProtectedPid } from '../protocol/protected-pids';
import { ADMIN, allowedByDefault, MANAGER } from './rules/roles';
import type { MBeanRules } from './rules/mbean-rules';

type Arguments = readonly unknown[] | undefined;

/** Stands for an alias that the service has yet to make up. */
const SOME_ALIAS = '00000000-0000-4000-8000-000000000000';

/** The PID that a call touches, if its arguments name one. */
export function pidOf({ params }: Action, args: Arguments): string | undefined {
  const given = (what: Holding): string | undefined => {
    const value = args?.[params.findIndex(({ holds }) => holds === what)];
    return typeof value === 'string' ? value : undefined;
  };
  const factoryPid = given('factoryPid');
  return factoryPid === undefined
    ? given('pid')
    : spellingsOf(`${factoryPid}~${given('alias') ?? SOME_ALIAS}`)[0];
}

/** What the holder of some roles may do with an MBean that serves configurations. */
export class ConfigPolicy {
  readonly #held: ReadonlySet<string>;
  readonly #model: MBeanModel;
  readonly #rules: MBeanRules;
  /** The answer of `mayRead`, if the rules treat all PIDs alike. A list asks for each of its PIDs. */
  #readsAny: boolean | undefined;

  constructor(held: ReadonlySet<string>, model: MBeanModel, rules: MBeanRules) {
    this.#held = held;
    this.#model = model;
    this.#rules = rules;
  }

  isFor(held: ReadonlySet<string>, model: MBeanModel, rules: MBeanRules): boolean {
    return held === this.#held && model === this.#model && rules === this.#rules;
  }

  /** Without `args`, whether some arguments would be allowed. */
  allows(operation: Action, args: Arguments, pid = pidOf(operation, args)): boolean {
    const at = operation.params.findIndex(({ holds }) => holds === 'pid' || holds === 'factoryPid');
    const given = args?.[at];
    if (typeof given !== 'string') return this.#allowsAsSpelled(operation, args, pid);
    // `a-b` and `a~b` are one configuration, so a call must be allowed under both spellings.
    return spellingsOf(given).every((each) => this.#allowsAsSpelled(operation, args!.with(at, each), pid));
  }

  mayRead(pid: unknown): boolean {
    if (this.#readsAny !== undefined) return this.#readsAny;
    const { read } = this.#model.configurations!;
    const allowed = this.allows(this.#operation(read), [pid]);
    if (!this.#rules.reading.namesPids && !this.#rules.dependsOnArguments(read)) this.#readsAny = allowed;
    return allowed;
  }

  /** Whether the list of PIDs would show this one. */
  mayList(pid: string): boolean {
    const { reading } = this.#model.attributes.get(this.#model.configurations!.list)!;
    return this.#rules.allows(this.#held, reading, []) && this.mayRead(pid);
  }

  /** Whether some change of this PID could be allowed. */
  mayWrite(pid: string): boolean {
    if (!this.#held.has(ADMIN) && isProtectedPid(pid)) return false;
    for (const overloads of this.#model.operations.values())
      if (overloads.some((each) => each.use!.writes && this.allows(each, undefined, pid))) return true;
    return false;
  }

  /** Whether some operation that takes a PID and then a change would be allowed with these. */
  mayChange(pid: string, change: unknown): boolean {
    return [...this.#model.operations.values()]
      .flat()
      .some((each) => each.params[1]?.holds === 'change' && this.allows(each, [pid, change]));
  }

  #allowsAsSpelled(operation: Action, args: Arguments, pid: string | undefined): boolean {
    const [held, rules] = [this.#held, this.#rules];
    const { reads, writes, amountsTo } = operation.use!;
    const reading = reads ? rules.reading.allow(held, pid) : undefined;
    const writing = writes ? rules.writing.allow(held, pid) : undefined;
    if (reading === false || writing === false) return false;

    // An `@` rule takes the place of the default, but opens nothing that is kept for admins.
    const forAdmins = operation.roles?.includes(MANAGER) === false;
    const byDefault = (action: Action): boolean =>
      allowedByDefault(held, action) || (!forAdmins && (action.changes ? writing : reading) === true);
    if (!amountsTo || rules.names(operation, args))
      return rules.allows(held, operation, args, byDefault(operation));
    if (forAdmins && !byDefault(operation)) return false;
    return amountsTo(args).every(([name, given]) => {
      const karafs = this.#operation(name);
      return rules.allows(held, karafs, given, byDefault(karafs));
    });
  }

  #operation(name: string): Action {
    return this.#model.operations.get(name)![0]!;
  }
}
