// The plain data that the registry and its clients exchange. Types only, so that browsers can share it.

export type Impact = 'INFO' | 'ACTION' | 'ACTION_INFO' | 'UNKNOWN';

/** Who makes a call. */
export interface Caller {
  readonly user: string;
  readonly roles: readonly string[];
}

export interface JsonSchema {
  type?: string | string[];
  description?: string;
  items?: JsonSchema;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  enum?: unknown[];
  [keyword: string]: unknown;
}

/** JMX descriptor fields. */
export interface Descriptor {
  units?: string;
  metricType?: 'counter' | 'gauge';
  /** The value is masked below admin. */
  secret?: boolean;
}

export interface AttributeInfo {
  name: string;
  description: string;
  /** The Java type name, such as `java.lang.String`. */
  type: string;
  schema: JsonSchema;
  readable: boolean;
  writable: boolean;
  descriptor: Descriptor;
  /** Whether the caller may read it or, if it cannot be read, write it. */
  allowed: boolean;
  /** Whether the caller may write it. */
  writeAllowed: boolean;
}

export interface ParameterInfo {
  name: string;
  description: string;
  type: string;
  schema: JsonSchema;
  /** Present if the argument may be left out. */
  optional?: true;
  /** Present if the argument is kept out of logs. */
  secret?: true;
}

export interface OperationInfo {
  name: string;
  description: string;
  impact: Impact;
  signature: ParameterInfo[];
  returnType: string;
  returnSchema: JsonSchema;
  descriptor: Descriptor;
  /** Whether the caller may invoke it, with some arguments at least. */
  allowed: boolean;
}

export interface NotificationInfo {
  name: string;
  description?: string;
  types: string[];
}

export interface MBeanInfo {
  name: string;
  className: string;
  description: string;
  attributes: AttributeInfo[];
  operations: OperationInfo[];
  notifications: NotificationInfo[];
}

export interface ObjectInstance {
  name: string;
  className: string;
}

export interface Violation {
  path: string;
  constraint: string;
  message: string;
}

/** A JSON-RPC error object. */
export interface ErrorBody {
  code: number;
  message: string;
  data?: ErrorData;
}

export interface ErrorData {
  /** The JMX exception's name. The five standard JSON-RPC errors have none. */
  type?: string;
  /** The `code` of the error that an MBean threw, such as `CONFIG_NOT_FOUND`. */
  code?: string | number;
  violations?: Violation[];
}

export interface AttributeValues {
  values: Record<string, unknown>;
  errors: Record<string, ErrorBody>;
}

export interface Notification {
  type: string;
  source: string;
  sequenceNumber: number;
  timeStamp: number;
  message: string;
  userData: unknown;
}

export interface Subscription {
  listener: string;
  /** Pass the latest cursor as `after` to resume. */
  cursor: string;
  /** True if notifications since `after` are no longer held. */
  lost: boolean;
}
