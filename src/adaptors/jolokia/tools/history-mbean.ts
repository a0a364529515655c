import { Attribute, MBean, Operation } from '../../../jmx/model/decorators';
import type { OperationOptions, ParamOptions } from '../../../jmx/model/options';
import { IsInt, Min } from '../../../jmx/model/validators';
import { currentCaller } from '../../../jmx/runtime/caller';
import { parseName } from '../../../jmx/runtime/registry';
import { badRequest } from '../request/faults';
import { type History, MOST_ENTRIES, type Subject, subjectOfCalls } from '../state/history';
import { joinPath, splitPath } from '../request/paths';
import { parseOperation } from '../request/request';

const text = (name: string, description: string, optional = false): ParamOptions => ({
  name,
  description,
  type: String,
  optional,
});
const count = (name: string, description: string): ParamOptions => ({
  name,
  description,
  type: Number,
  constraints: [IsInt(), Min(0)],
});
const sets = (description: string, ...params: ParamOptions[]): OperationOptions => ({
  description,
  impact: 'ACTION',
  params,
  returns: { type: null },
});

const MBEAN = text('mbean', 'An object name or a pattern');
const TARGET = text('target', 'Must be empty, since there is no proxy mode', true);
const ENTRIES = count('maxEntries', 'How many values to keep. If every limit is 0, the history ends');
const SECONDS = count('maxDuration', 'For how many seconds to keep a value');
const OF_ATTRIBUTE = [MBEAN, text('attribute', 'Its name'), text('path', 'A path into it', true), TARGET];
const OF_OPERATION = [MBEAN, text('operation', 'Its name, with a signature to mean one overload'), TARGET];

type Blank = string | undefined;

@MBean('jolokia:type=Config', {
  className: 'History',
  description: 'Has the agent add earlier values to the replies that you get',
})
export class HistoryMBean {
  readonly #history: History;

  constructor(history: History) {
    this.#history = history;
  }

  @Attribute({ description: 'The most values of one history', type: Number, constraints: [IsInt()] })
  readonly historyMaxEntries: number = MOST_ENTRIES;

  @Operation(sets("Keeps an attribute's last values", ...OF_ATTRIBUTE, ENTRIES))
  setHistoryEntriesForAttribute(mbean: string, name: string, path: Blank, target: Blank, most: number): void {
    this.setHistoryLimitForAttribute(mbean, name, path, target, most, 0);
  }

  @Operation(sets("Keeps an attribute's recent values", ...OF_ATTRIBUTE, ENTRIES, SECONDS))
  setHistoryLimitForAttribute(
    mbean: string,
    member: string,
    path: Blank,
    target: Blank,
    most: number,
    seconds: number,
  ): void {
    this.#set(mbean, { type: 'read', member, path: joinPath(splitPath(path ?? '')) }, target, most, seconds);
  }

  @Operation(sets("Keeps an operation's last results", ...OF_OPERATION, ENTRIES))
  setHistoryEntriesForOperation(mbean: string, name: string, target: Blank, most: number): void {
    this.setHistoryLimitForOperation(mbean, name, target, most, 0);
  }

  @Operation(sets("Keeps an operation's recent results", ...OF_OPERATION, ENTRIES, SECONDS))
  setHistoryLimitForOperation(
    mbean: string,
    member: string,
    target: Blank,
    most: number,
    seconds: number,
  ): void {
    const { name, signature } = parseOperation(member);
    this.#set(mbean, subjectOfCalls(name, signature), target, most, seconds);
  }

  @Operation(sets('Ends all your histories'))
  resetHistoryEntries(): void {
    this.#history.reset(currentCaller());
  }

  #set(mbean: string, subject: Subject, target: Blank, most: number, seconds: number): void {
    if (target) throw badRequest('There is no proxy mode: a history cannot have a target');
    const entries = Math.min(most || MOST_ENTRIES, MOST_ENTRIES);
    const limit = most + seconds > 0 ? { entries, seconds } : undefined;
    this.#history.configure(currentCaller(), parseName(mbean), subject, limit);
  }
}
