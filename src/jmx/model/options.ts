// What a user states about an MBean.
import type { Impact, NotificationInfo } from '../info';

export type Class = abstract new (...args: never[]) => unknown;

/** `String`, `Number`, `Boolean`, `BigInt`, `Date`, `Object` (a map), a class, or `[Type]` for a list. */
export type Type = Class | BigIntConstructor | readonly Type[];

export interface Member {
  name?: string;
  description?: string;
  /** Who may use it, in place of the default. On an attribute this covers reading and writing. */
  roles?: string[];
}

export interface Value {
  /** Null says that an operation returns nothing (`void`). */
  type?: Type | null;
  /** class-validator's own decorators: `[IsInt(), Min(1)]`. */
  constraints?: PropertyDecorator[];
  optional?: boolean;
  secret?: boolean;
  description?: string;
}

export interface MBeanOptions {
  description?: string;
  notifications?: NotificationInfo[];
}

export interface AttributeOptions extends Value, Member {
  writable?: boolean;
  metric?: 'counter' | 'gauge';
  units?: string;
}

export interface ParamOptions extends Value {
  name: string;
}

export interface OperationOptions extends Member {
  impact?: Impact;
  params?: ParamOptions[];
  returns?: Value;
}

export interface MBeanDescription<T> extends MBeanOptions {
  name?: string;
  attributes?: { [Key in keyof T]?: AttributeOptions };
  operations?: { [Key in keyof T]?: OperationOptions };
}
