// What the entry points for Node and for browsers both export, beside their own `connect`.
export { JmxError } from '../jmx/errors';
export { ConnectionError } from './connection-error';
export type { ConfigMBean } from './config-mbean';
export type {
  BatchCall,
  CallOptions,
  Client,
  ConnectionState,
  ConnectOptions,
  ListenOptions,
  MBeanProxy,
  TlsOptions,
} from './types';
export type {
  Applied,
  Change,
  ConfigEvent,
  Configuration,
  Diff,
  HistoryEntry,
  HistoryPage,
  Problem,
  Properties,
  PropertyValue,
} from '../config/types';
export type {
  AttributeInfo,
  AttributeValues,
  Caller,
  JsonSchema,
  MBeanInfo,
  Notification,
  NotificationInfo,
  ObjectInstance,
  OperationInfo,
  ParameterInfo,
  Subscription,
  Violation,
} from '../jmx/info';
export type { Trial, TrialPlan } from '../config/trial-types';
export type { Push } from '../protocol/methods';
