// What an MBean that serves configurations declares, so that the gate and the adaptors need not know its members.
// None of this is public.
import type { MBeanOptions, OperationOptions, ParamOptions } from './options';

/** A call as a rule sees it. Without arguments, it stands for every call of the operation. */
export type RuledCall = readonly [operation: string, args: readonly unknown[] | undefined];

/** What an argument is. */
export type Holding =
  | 'pid'
  /** With the `alias`, or else with a random one, it makes the PID. */
  | 'factoryPid'
  | 'alias'
  | 'key'
  /** The value of the `key` argument. */
  | 'value'
  /** Values by key. */
  | 'properties'
  /** A `Change`, whose `set` has values by key. */
  | 'change'
  /** Which part of the result to give. It comes last, and rules do not see it. */
  | 'paging'
  /** Nothing of a configuration's values. */
  | 'plain';

/** What an operation does to the PID in its arguments. If they name none, the service checks each PID that it meets. */
export interface ConfigUse {
  /** Its result tells something about the configuration. */
  readonly reads: boolean;
  readonly writes: boolean;
  /** For an operation that Karaf lacks: the calls of Karaf's whose rules cover it. */
  readonly amountsTo?: (args: RuledCall[1]) => RuledCall[];
  /** It gives `key=value` lines where Karaf gives a map. This operation gives the same keys as a map. */
  readonly linesOf?: string;
}

export interface ConfigMembers {
  /** The operation, on a PID alone, whose rules say who may know of that PID in a list or a notification. */
  readonly read: string;
  /** The attribute that lists the PIDs. */
  readonly list: string;
}

export interface ConfigMBeanOptions extends MBeanOptions {
  /** With this, each operation needs a `use`, each parameter a `holds`, and the MBean masks its own secrets. */
  configurations?: ConfigMembers;
}

export interface ConfigOperationOptions extends OperationOptions {
  use?: ConfigUse;
}

export interface ConfigParamOptions extends ParamOptions {
  holds?: Holding;
}
