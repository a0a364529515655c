// The plain data that the registry and its clients exchange. Types only, so that browsers can share it.

/** What an operation does: `INFO` only reads, `ACTION` changes something, and `ACTION_INFO` does both. */
export type Impact = 'INFO' | 'ACTION' | 'ACTION_INFO' | 'UNKNOWN';

/** Who makes a call. */
export interface Caller {
  /** The login's name; `local` for the application itself, and `unknown` if it cannot be told. */
  readonly user: string;
  /** Such as `viewer`, `manager` or `admin`. */
  readonly roles: readonly string[];
}

/** A JSON Schema, with the keywords that forms need most. */
export interface JsonSchema {
  /** The JSON type, or several. Without one, any is accepted. */
  type?: string | string[];
  /** What the value means, for people. */
  description?: string;
  /** The schema of each item of an array. */
  items?: JsonSchema;
  /** The schema of each field of an object. */
  properties?: Record<string, JsonSchema>;
  /** The fields that may not be left out. */
  required?: string[];
  /** The only values that are accepted. */
  enum?: unknown[];
  /** Any other keyword, such as `minimum` or `default`. */
  [keyword: string]: unknown;
}

/** JMX descriptor fields. */
export interface Descriptor {
  /** Such as `bytes` or `milliseconds`. */
  units?: string;
  /** A `counter` only grows, and a `gauge` may also fall. A `histogram` is `{buckets, sum, count}`, and an `info` is text. */
  metricType?: 'counter' | 'gauge' | 'histogram' | 'info';
  /** The value is masked below admin. */
  secret?: boolean;
}

/** An attribute, as `getMBeanInfo` describes it. */
export interface AttributeInfo {
  /** The name that calls use, such as `MaxSize`. */
  name: string;
  /** Empty if the MBean gives none. */
  description: string;
  /** The Java type name, such as `java.lang.String`. */
  type: string;
  /** The value's JSON form, with the constraints that JSON Schema can express. */
  schema: JsonSchema;
  /** Whether it can be read at all, whoever asks. */
  readable: boolean;
  /** Whether it can be written at all, whoever asks. */
  writable: boolean;
  /** Its units and metric type, and whether it is a secret. */
  descriptor: Descriptor;
  /** Whether the caller may read it or, if it cannot be read, write it. */
  allowed: boolean;
  /** Whether the caller may write it. */
  writeAllowed: boolean;
}

/** A parameter, as `getMBeanInfo` describes it. */
export interface ParameterInfo {
  /** Its key, where arguments are passed by name. */
  name: string;
  /** Empty if the MBean gives none. */
  description: string;
  /** The Java type name, such as `java.lang.String`. */
  type: string;
  /** The argument's JSON form, with the constraints that JSON Schema can express. */
  schema: JsonSchema;
  /** Present if the argument may be left out. */
  optional?: true;
  /** Present if the argument is kept out of logs. */
  secret?: true;
}

/** An operation, as `getMBeanInfo` describes it. */
export interface OperationInfo {
  /** The name that `invoke` takes. Overloads share it. */
  name: string;
  /** Empty if the MBean gives none. */
  description: string;
  /** Whether it reads, changes something, or both. */
  impact: Impact;
  /** Its parameters, in order. */
  signature: ParameterInfo[];
  /** The Java type name of its result, or `void`. */
  returnType: string;
  /** The JSON form of its result. */
  returnSchema: JsonSchema;
  /** Whether its result is a secret. */
  descriptor: Descriptor;
  /** Whether the caller may invoke it, with some arguments at least. */
  allowed: boolean;
}

/** A group of notification types that an MBean declares. */
export interface NotificationInfo {
  /** The group's name, for consoles. */
  name: string;
  /** When they are emitted, for people. */
  description?: string;
  /** Such as `cache.evicted`. */
  types: string[];
}

/** All that an MBean offers, and what of it the caller may use. */
export interface MBeanInfo {
  /** Its object name. */
  name: string;
  /** The name of its class. */
  className: string;
  /** Empty if the MBean gives none. */
  description: string;
  /** The values that can be read or written. */
  attributes: AttributeInfo[];
  /** What can be invoked. Each overload has an entry. */
  operations: OperationInfo[];
  /** What it may emit. */
  notifications: NotificationInfo[];
}

/** A registered MBean, as `queryMBeans` lists it. */
export interface ObjectInstance {
  /** Its object name. */
  name: string;
  /** The name of its class. */
  className: string;
}

/** A constraint that a value broke. */
export interface Violation {
  /** The attribute, parameter or field, such as `pool.size`. */
  path: string;
  /** The constraint's name in class-validator, such as `min`. */
  constraint: string;
  /** What is wrong, for people. */
  message: string;
}

/** A JSON-RPC error object. */
export interface ErrorBody {
  /** JSON-RPC's own code, or one from -32001 down for a JMX exception. */
  code: number;
  /** What went wrong, for people. */
  message: string;
  /** Details for programs. */
  data?: ErrorData;
}

/** The details of an error, for programs. */
export interface ErrorData {
  /** The JMX exception's name. The five standard JSON-RPC errors have none. */
  type?: string;
  /** The `code` of the error that an MBean threw, such as `CONFIG_NOT_FOUND`. */
  code?: string | number;
  /** The constraints that a value or an argument broke. */
  violations?: Violation[];
}

/** Several attributes of one MBean. One that fails does not cost the others. */
export interface AttributeValues {
  /** Those that were read, by name. */
  values: Record<string, unknown>;
  /** Why each of the others was not, by name. */
  errors: Record<string, ErrorBody>;
}

/** An event that an MBean emitted. */
export interface Notification {
  /** Such as `config.updated`. */
  type: string;
  /** The object name of the MBean. */
  source: string;
  /** Counts the notifications of all MBeans since the agent started. */
  sequenceNumber: number;
  /** When it was emitted, in milliseconds since 1970. */
  timeStamp: number;
  /** What happened, for people. */
  message: string;
  /** Details for programs, as JSON. */
  userData: unknown;
}

/** A listener that has been added. */
export interface Subscription {
  /** Its id, for `removeNotificationListener`. */
  listener: string;
  /** Pass the latest cursor as `after` to resume. */
  cursor: string;
  /** True if notifications since `after` are no longer held. */
  lost: boolean;
}
