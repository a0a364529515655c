// The part of the public API that makes a class an MBean. The built-in MBeans import it as users import the package.
export { Attribute, defineMBean, MBean, Operation, Param } from '../jmx/model/decorators';
export { currentCaller } from '../jmx/runtime/caller';
export { emitNotification } from '../jmx/runtime/emit';
export { registerMBean } from '../jmx/runtime/process-mbeans';
export { Histogram } from './histogram';

export type { Caller, Impact, NotificationInfo } from '../jmx/info';
export type { AttributeOptions, Member, OperationOptions, Type, Value } from '../jmx/model/options';
