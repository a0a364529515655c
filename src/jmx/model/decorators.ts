import { type Declaration, nextOrder, record, recordParam, recordSlip } from './declarations';
import type {
  AttributeOptions,
  Class,
  MBeanDescription,
  MBeanOptions,
  OperationOptions,
  Value,
} from './options';

/** Works as a legacy and as a standard decorator. */
export interface MemberDecorator {
  /** As a legacy decorator, under `experimentalDecorators`. */
  (prototype: object, key: string | symbol, descriptor?: PropertyDescriptor): void;
  /** As a standard decorator. */
  (value: unknown, context: ClassMemberDecoratorContext): void;
}

/** Makes a class an MBean. Without a name, `register` must be given one. */
export function MBean(
  name?: string,
  options: MBeanOptions = {},
): (target: Class, context?: ClassDecoratorContext) => void {
  if (typeof name === 'function') {
    const { prototype } = name as Class;
    record(prototype, { kind: 'mbean', order: nextOrder(), name: undefined, options: {} });
    return recordSlip(prototype, 'has @MBean without parentheses: write @MBean()') as never;
  }
  return ({ prototype }, context) => {
    if (name && typeof name !== 'string') {
      recordSlip(
        prototype,
        'ignores the first argument of @MBean, which must be the name: the options come second',
      );
      name = undefined;
    }
    record(prototype, { kind: 'mbean', order: nextOrder(), name, options, legacy: !context });
  };
}

/** Exposes a field, an accessor or a getter method. */
export function Attribute(options: AttributeOptions = {}): MemberDecorator {
  if (lacksParentheses('Attribute', arguments)) return undefined as never;
  return memberDecorator({ kind: 'attribute', options });
}

/** Exposes a method. Methods that share a `name` are overloads. */
export function Operation(options: OperationOptions = {}): MemberDecorator {
  if (lacksParentheses('Operation', arguments)) return undefined as never;
  return memberDecorator({ kind: 'operation', options });
}

/** Names and constrains a parameter. Only legacy decorators have these; `params` says the same everywhere. */
export function Param(name: string, options: Value = {}): ParameterDecorator {
  if (typeof name === 'object' && lacksParentheses('Param', arguments)) return undefined as never;
  return (prototype, key, index) => {
    if (key === undefined)
      throw new TypeError(`@Param('${name}') belongs on an operation, not on a constructor`);
    if (typeof name !== 'string' || typeof options !== 'object')
      recordSlip(
        prototype,
        `has a bad @Param on ${String(key)}: write it as @Param('size', { type: Number })`,
      );
    recordParam(prototype, key, index, { ...options, name });
  };
}

/** Describes an object as an MBean without decorators, and returns it. */
export function defineMBean<T extends object>(target: T, description: MBeanDescription<NoInfer<T>>): T {
  const { name, attributes = {}, operations = {}, ...options } = description;
  record(target, { kind: 'mbean', order: nextOrder(), name, options });
  for (const [key, options] of Object.entries<AttributeOptions>(attributes)) {
    record(target, { kind: 'attribute', order: nextOrder(), key, options });
  }
  for (const [key, options] of Object.entries<OperationOptions>(operations)) {
    record(target, { kind: 'operation', order: nextOrder(), key, options });
  }
  return target;
}

/** Whether a decorator's factory was itself applied as the decorator. The member stays unserved, with a warning. */
function lacksParentheses(factory: string, [target, where]: IArguments): boolean {
  const legacy = typeof where === 'string' || typeof where === 'symbol';
  if (!legacy && typeof where?.addInitializer !== 'function') return false;
  const key = String(legacy ? where : where.name);
  const slip = `ignores @${factory} on ${key}, which has no parentheses: write @${factory}(${factory === 'Param' ? "'name'" : ''})`;
  if (legacy) recordSlip(typeof target === 'function' ? target.prototype : target, slip);
  else {
    where.addInitializer(function (this: object) {
      recordSlip(typeof this === 'function' ? this.prototype : Object.getPrototypeOf(this), slip);
    });
  }
  return true;
}

function memberDecorator(
  stated: { kind: 'attribute'; options: AttributeOptions } | { kind: 'operation'; options: OperationOptions },
): MemberDecorator {
  // Both kinds of decorator are evaluated in source order, though they are applied in different ones.
  const order = nextOrder();
  return (target: unknown, where: string | symbol | ClassMemberDecoratorContext) => {
    const legacy = typeof where !== 'object';
    const key = legacy ? where : where.name;
    if (typeof key !== 'string' || (legacy ? typeof target === 'function' : where.static)) {
      throw new TypeError(`${String(key)} cannot be an ${stated.kind}: it is static, or its key is a symbol`);
    }
    if (legacy) return record(target as object, { ...stated, order, key, owner: target as object });

    const access = where.private ? { ...where.access, kind: where.kind } : undefined;
    const declaration: Declaration = { ...stated, order, key, access };
    // A standard decorator never sees its class, and Node 20 has no Symbol.metadata: the first instance reveals it.
    where.addInitializer(function (this: unknown) {
      record(Object.getPrototypeOf(this), declaration);
    });
  };
}
