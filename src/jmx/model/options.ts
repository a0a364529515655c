// What a user states about an MBean.
import type { Impact, NotificationInfo } from '../info';

/** Any class. */
export type Class = abstract new (...args: never[]) => unknown;

/** `String`, `Number`, `Boolean`, `BigInt`, `Date`, `Object` (a map), a class, or `[Type]` for a list. */
export type Type = Class | BigIntConstructor | readonly Type[];

/** What attributes and operations can both state. */
export interface Member {
  /** The name that clients use, in place of the one made from the key. */
  name?: string;
  /** What consoles show about it. */
  description?: string;
  /** Who may use it, in place of the default. On an attribute this covers reading and writing. */
  roles?: string[];
}

/** What can be stated of an attribute's value, a parameter, a result or a field. */
export interface Value {
  /** Null says that an operation returns nothing (`void`). */
  type?: Type | null;
  /** class-validator's own decorators: `[IsInt(), Min(1)]`. */
  constraints?: PropertyDecorator[];
  /** Lets it be missing or null. */
  optional?: boolean;
  /** Masks it below admin, and keeps it out of the audit log. */
  secret?: boolean;
  /** What consoles show about it. */
  description?: string;
}

/** What `@MBean` takes after the name. */
export interface MBeanOptions {
  /** The class name that clients see. By default that of the class, which a minifier changes. */
  className?: string;
  /** What consoles show about the MBean. */
  description?: string;
  /** What it may emit. `emitNotification` throws for any other type. */
  notifications?: NotificationInfo[];
}

/** What `@Attribute` and `defineMBean` take for an attribute. */
export interface AttributeOptions extends Value, Member {
  /** Lets clients set it. By default, only an accessor with a setter is writable. */
  writable?: boolean;
  /**
   * How `/metrics` shows it. A `counter` only grows, and a `gauge` may also fall. A `histogram` is a `Histogram`, or any
   * `{buckets, sum, count}` with cumulative counts by upper bound. An `info` is text, which becomes a label.
   */
  metric?: 'counter' | 'gauge' | 'histogram' | 'info';
  /** Such as `bytes` or `milliseconds`. */
  units?: string;
}

/** One parameter of an operation. */
export interface ParamOptions extends Value {
  /** What consoles show, and its key where arguments are passed by name. */
  name: string;
}

/** What `@Operation` and `defineMBean` take for an operation. */
export interface OperationOptions extends Member {
  /** Viewers may call an `INFO` operation. The others need an admin, unless `roles` says otherwise. */
  impact?: Impact;
  /** Its parameters in order, in place of `@Param`. */
  params?: ParamOptions[];
  /** Its result. For an async method, the value that it resolves to. */
  returns?: Value;
}

/** What `defineMBean` takes in place of decorators. */
export interface MBeanDescription<T> extends MBeanOptions {
  /** The object name. Without one, `register` must be given one. */
  name?: string;
  /** The fields, accessors and methods to serve as attributes, by key. */
  attributes?: { [Key in keyof T]?: AttributeOptions };
  /** The methods to serve as operations, by key. */
  operations?: { [Key in keyof T]?: OperationOptions };
}
