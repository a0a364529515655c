import type { MBeanModel } from '../model/model';
import type { ObjectName } from '../object-name';

/** An MBean under one of its names. */
export interface Registered {
  /** The name as it was spelled. */
  readonly name: string;
  readonly objectName: ObjectName;
  readonly instance: object;
  readonly model: MBeanModel;
  /** Whether it is the agent's own, and so runs none of the application's code. */
  readonly builtIn: boolean;
}
