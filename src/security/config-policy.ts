import { spellingsOf } from '../config/pid';
import { isRecord } from '../jmx/collection-types';
import type { Action } from '../jmx/model';
import type { Registered } from '../jmx/registered';
import type { Policy } from './policy';

type Arguments = readonly unknown[] | undefined;
type Call = [operation: string, args: Arguments];

const asRead = (args: Arguments): Call[] => [['listProperties', args?.slice(0, 1)]];

/** Karaf's rule files do not know these operations, so each is checked as the calls that it amounts to. */
const EQUIVALENTS = new Map<string, (args: Arguments) => Call[]>([
  ['exists', asRead],
  ['getProperty', asRead],
  ['getProperties', asRead],
  ['getConfiguration', asRead],
  ['getHistory', asRead],
  ['getSchema', asRead],
  // Its results are then filtered one by one.
  ['listConfigurations', () => asRead(undefined)],
  // These two return a diff, which shows values.
  ['rollback', (args) => [['update', args && [args[0], {}]], ...asRead(args)]],
  [
    'apply',
    (args) => [...(args ? editsOf(args[0], args[1]) : [['setProperty', undefined] as Call]), ...asRead(args)],
  ],
]);

function editsOf(pid: unknown, change: unknown): Call[] {
  const { set, delete: removed } = isRecord(change) ? change : {};
  const edits = [
    ...Object.entries(isRecord(set) ? set : {}).map(([key, value]): Call => [
      'setProperty',
      [pid, key, value],
    ]),
    ...(Array.isArray(removed) ? removed : []).map((key): Call => ['deleteProperty', [pid, key]]),
  ];
  return edits.length > 0 ? edits : [['create', [pid]]];
}

/** The policy for the ConfigMBean, whose calls are about a PID. */
export class ConfigPolicy {
  readonly #policy: Policy;

  constructor(
    readonly mbean: Registered,
    policy: Policy,
  ) {
    this.#policy = policy;
  }

  /** `a-b` and `a~b` are one configuration, so a call must be allowed under both spellings. */
  allows(held: ReadonlySet<string>, action: Action, args: Arguments): boolean {
    const pid = args?.[0];
    if (typeof pid !== 'string' || !/[-~]/.test(pid)) return this.#allowsAsSpelled(held, action, args);
    return [pid, ...spellingsOf(pid)].every((spelling) =>
      this.#allowsAsSpelled(held, action, args!.with(0, spelling)),
    );
  }

  mayRead(held: ReadonlySet<string>, pid: unknown): boolean {
    return this.allows(held, this.#operation('listProperties'), [pid]);
  }

  #allowsAsSpelled(held: ReadonlySet<string>, action: Action, args: Arguments): boolean {
    const equivalent = EQUIVALENTS.get(action.name);
    if (!equivalent || this.#policy.isNamed(this.mbean, action, args))
      return this.#policy.allows(held, this.mbean, action, args);
    return equivalent(args).every(([name, given]) =>
      this.#policy.allows(held, this.mbean, this.#operation(name), given),
    );
  }

  #operation(name: string): Action {
    return this.mbean.model.operations.get(name)![0]!;
  }
}
