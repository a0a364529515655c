// An application and its libraries may each bring a copy of this package. What they must agree on is kept here.
import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Caller } from './info';

export interface ProcessMBean {
  readonly mbean: object;
  readonly name: string;
}

/** A running agent's registry. None of these throws. */
export interface MBeanHost {
  has(name: string): boolean;
  add(entry: ProcessMBean): void;
  remove(entry: ProcessMBean): void;
}

/** Fields may be added. A change in the meaning of one needs a new version in `KEY`. */
interface ProcessState {
  /** Who makes the call that is running now. */
  caller?: Caller;
  /** How many clients' calls are waiting for something. */
  suspendedCalls?: number;
  /** Has a value in the timers and callbacks that a client's call has started. */
  clientWork?: AsyncLocalStorage<object>;
  /** That value. It lives as long as any of that work does. */
  clientMark?: WeakRef<object>;
  /** Where each registered MBean's notifications go. */
  outlets?: WeakMap<object, Set<(type: string, details: object) => void>>;
  /** The declarations that were made by copies which share this state. */
  declarations?: WeakSet<object>;
  declarationCount?: number;
  /** What `registerMBean` holds, by canonical name. */
  mbeans?: Map<string, ProcessMBean>;
  mbeanHosts?: Set<MBeanHost>;
  /** What `getAgent` chooses from. */
  agents?: Set<object>;
  /** The prefixes at which agents are attached to each of the application's servers. */
  prefixes?: WeakMap<object, string[]>;
}

const KEY = Symbol.for('mbean-agent.process-state.v1');

if (!(KEY in globalThis)) Object.defineProperty(globalThis, KEY, { value: {} });

export const processState: ProcessState = Reflect.get(globalThis, KEY);
