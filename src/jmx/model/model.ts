// An MBean's declarations, resolved into what the registry needs to describe and call it.
import type {
  ConfigMBeanOptions,
  ConfigMembers,
  ConfigOperationOptions,
  ConfigParamOptions,
  ConfigUse,
  Holding,
} from './config-use';
import { constraintsOfClass } from './constraints';
import {
  type AttributeDeclaration,
  type Declaration,
  declarationCountOf,
  declarationsOf,
  decoratorSlipsOf,
  emitted,
  isFromStrangeCopy,
  type MBeanDeclaration,
  type OperationDeclaration,
  ownDeclarations,
  paramsOf,
} from './declarations';
import type { Descriptor, Impact, NotificationInfo } from '../info';
import { messageOf } from '../../base/thrown';
import { ValueModel } from './shape';
import { didYouMeanProperty, slipsOf } from './slips';

export const ATTRIBUTE_CHANGE = 'jmx.attribute.change';

/** One thing that a caller can do to an MBean, named as Karaf's access rules name it: `getSize`, `setSize`, `evict`. */
export interface Action {
  readonly name: string;
  readonly signature: readonly string[];
  /** False for reading an attribute and for an `INFO` operation. */
  readonly changes: boolean;
  /** The decorator's `roles`. */
  readonly roles: readonly string[] | undefined;
  readonly params: readonly ParameterModel[];
  readonly use?: ConfigUse;
}

export interface ParameterModel {
  readonly name: string;
  readonly description: string;
  readonly value: ValueModel;
  readonly holds?: Holding;
}

export interface AttributeModel {
  readonly name: string;
  readonly description: string;
  readonly value: ValueModel;
  readonly descriptor: Descriptor;
  readonly reading: Action;
  readonly writing: Action;
  /** A getter method, whose value may take time. */
  readonly isMethod: boolean;
  readonly get: ((mbean: object) => unknown) | undefined;
  readonly set: ((mbean: object, value: unknown) => unknown) | undefined;
}

export interface OperationModel extends Action {
  readonly description: string;
  readonly impact: Impact;
  readonly returns: ValueModel;
  readonly call: (mbean: object, args: unknown[]) => unknown;
}

export interface MBeanModel {
  readonly name: string | undefined;
  readonly className: string;
  readonly description: string;
  readonly attributes: ReadonlyMap<string, AttributeModel>;
  /** The overloads of each name. */
  readonly operations: ReadonlyMap<string, readonly OperationModel[]>;
  readonly notifications: readonly NotificationInfo[];
  /** Set for an MBean that serves configurations. */
  readonly configurations: ConfigMembers | undefined;
  /** What its author should know. Each completes a sentence that starts with the MBean's name. */
  readonly warnings: readonly string[];
}

type Members = Record<string, unknown>;
type Method = (this: object, ...args: unknown[]) => unknown;

const STRANGE_COPY =
  'was declared with another version of mbean-agent, which cannot work with this one: its currentCaller() takes ' +
  'every client for an admin, and its notifications are lost. Install one version for both, as with npm dedupe';

const UNTYPED =
  'so a value of any type is accepted. tsx and esbuild emit no types, nor does tsc for a union or an inferred type. ' +
  'State each, as in { type: Number } or @IsInt(), or allow anything with { constraints: [] }';

const cache = new WeakMap<object, { declared: number; model: MBeanModel }>();

/** Throws a `TypeError` if the object is no MBean, or its declarations do not fit it. */
export function modelOf(mbean: object): MBeanModel {
  const declared = declarationCountOf(mbean);
  const holder: object = ownDeclarations(mbean) ? mbean : (Object.getPrototypeOf(mbean) ?? mbean);
  // Standard decorators declare as an instance is built, so a model taken inside a constructor can be short.
  if (cache.get(holder)?.declared !== declared) {
    cache.set(holder, { declared, model: buildModel(mbean, declarationsOf(mbean)) });
  }
  return cache.get(holder)!.model;
}

function buildModel(mbean: object, declarations: Declaration[]): MBeanModel {
  if (declarations.length === 0) {
    const [slip] = decoratorSlipsOf(mbean);
    if (slip) throw new TypeError(`This object is no MBean, since it ${slip}`);
    throw new TypeError(
      typeof mbean === 'function'
        ? `${mbean.name} is a class: register an instance of it`
        : 'This object is no MBean: decorate its class with @MBean, or pass it to defineMBean',
    );
  }
  const heads = declarations.filter((each): each is MBeanDeclaration => each.kind === 'mbean');
  const className = heads.at(-1)?.options.className ?? mbean.constructor?.name ?? 'Object';
  const { configurations }: ConfigMBeanOptions = heads[0]?.options ?? {};
  // A subclass that declares a member again replaces its parent's declaration.
  const members = new Map(
    declarations.flatMap((each) =>
      each.kind === 'mbean' ? [] : [[`${each.kind} ${each.key}`, each] as const],
    ),
  );
  const attributes = new Map<string, AttributeModel>();
  const operations = new Map<string, OperationModel[]>();
  const untyped: string[] = [];
  for (const member of members.values()) {
    if (member.kind === 'attribute') {
      const attribute = attributeOf(mbean, member);
      if (attributes.has(attribute.name))
        throw new TypeError(`${className} has two attributes named ${attribute.name}`);
      if (configurations && attribute.set)
        throw new TypeError(`${className}.${member.key} must be read-only, since it can name no PID`);
      attributes.set(attribute.name, attribute);
      if (attribute.set)
        untyped.push(
          ...attribute.value.untyped(member.key).map((path) => `${path} (the attribute ${attribute.name})`),
        );
    } else {
      const { use }: ConfigOperationOptions = member.options;
      const operation = { ...operationOf(mbean, member), use: configurations && use };
      if (configurations && !(use && operation.params.every(({ holds }) => holds)))
        throw new TypeError(
          `${className}.${member.key} must declare its use of configurations, and what each argument holds`,
        );
      operations.set(operation.name, [...(operations.get(operation.name) ?? []), operation]);
      const paths = operation.params.flatMap(({ name, value }) => value.untyped(name));
      if (paths.length > 0) untyped.push(`${member.key}(${paths.join(', ')})`);
    }
  }

  // A subclass replaces what it inherits under a name. One class may give a name several entries, as in JMX.
  const notifications = new Map<string, NotificationInfo[]>();
  for (const { options } of heads) {
    const own = options.notifications ?? [];
    for (const { name } of own)
      notifications.set(
        name,
        own.filter((info) => info.name === name),
      );
  }
  if ([...attributes.values()].some(({ set }) => set)) {
    const name = 'javax.management.AttributeChangeNotification';
    notifications.set(name, [
      {
        name,
        description: 'An attribute was written through the agent',
        types: [ATTRIBUTE_CHANGE],
      },
    ]);
  }
  return {
    name: heads.findLast(({ name }) => name !== undefined)?.name,
    className,
    description: heads.findLast(({ options }) => options.description)?.options.description ?? '',
    attributes,
    operations,
    notifications: [...notifications.values()].flat(),
    configurations,
    warnings: [
      ...(declarations.some(isFromStrangeCopy) ? [STRANGE_COPY] : []),
      ...slipsOf(mbean, declarations),
      ...(untyped.length > 0 ? [`has no type for ${untyped.join(', ')}, ${UNTYPED}`] : []),
    ],
  };
}

function attributeOf(mbean: object, declaration: AttributeDeclaration): AttributeModel {
  const { key, options, owner } = declaration;
  const { isMethod, get, set } = accessorsOf(mbean, declaration);
  const name = options.name ?? attributeName(key, isMethod);
  const decorated = constraintsOfClass(Object.getPrototypeOf(mbean)).filter(
    ({ propertyName }) => propertyName === key,
  );
  const value = valueModelOf(
    mbean,
    key,
    options,
    emitted(isMethod ? 'returntype' : 'type', owner, key),
    decorated,
  );
  const { units, metric, description = '' } = options;
  const roles = rolesOf(options);
  return {
    name,
    description,
    value,
    descriptor: {
      ...(units && { units }),
      ...(metric && { metricType: metric }),
      ...(value.secret && { secret: true }),
    },
    reading: {
      name: `${value.type.kind === 'boolean' ? 'is' : 'get'}${name}`,
      signature: [],
      changes: false,
      roles,
      params: [],
    },
    writing: {
      name: `set${name}`,
      signature: [value.type.javaType],
      changes: true,
      roles,
      params: [{ name, description, value }],
    },
    isMethod,
    get,
    set,
  };
}

/** Names the member in the error of a bad type or constraint. */
function valueModelOf(
  mbean: object,
  member: string,
  ...args: ConstructorParameters<typeof ValueModel>
): ValueModel {
  try {
    return new ValueModel(...args);
  } catch (cause) {
    throw new TypeError(`${messageOf(cause)} (at ${mbean.constructor?.name ?? 'Object'}.${member})`, {
      cause,
    });
  }
}

/** Roles that are no list leave the member to admins. */
function rolesOf({ roles }: { roles?: readonly string[] }): readonly string[] | undefined {
  return roles && !Array.isArray(roles) ? [] : roles;
}

/** `hits`, `#hits` and the method `getHits` are all `Hits`. */
function attributeName(key: string, isMethod: boolean): string {
  const bare = key.replace(isMethod ? /^#?((get|is)(?=[A-Z]))?/ : /^#/, '');
  return bare.charAt(0).toUpperCase() + bare.slice(1);
}

function accessorsOf(
  mbean: object,
  { key, options, access }: AttributeDeclaration,
): Pick<AttributeModel, 'isMethod' | 'get' | 'set'> {
  const property = propertyOf(mbean, key);
  const read = access ? access.get : (target: object) => (target as Members)[key];
  const write = access ? access.set : (target: object, value: unknown) => ((target as Members)[key] = value);
  const cannotWrite = (why: string): Error =>
    new TypeError(`The attribute ${key} says that it is writable, but ${why}`);

  if (access ? access.kind === 'method' : typeof property?.value === 'function') {
    const setter = `set${attributeName(key, true)}`;
    if (options.writable && typeof (mbean as Members)[setter] !== 'function')
      throw cannotWrite(`there is no method ${setter}`);
    return {
      isMethod: true,
      get: (target) => (read!(target) as Method).call(target),
      set: options.writable
        ? (target, value) => ((target as Members)[setter] as Method).call(target, value)
        : undefined,
    };
  }
  const isAccessor = access ? access.kind !== 'field' : !!(property?.get ?? property?.set);
  const hasSetter = isAccessor && !!(access ?? property)?.set;
  if (options.writable && isAccessor && !hasSetter) throw cannotWrite('it has no setter');
  return {
    isMethod: false,
    get: isAccessor && !(access ?? property)?.get ? undefined : read,
    set: (options.writable ?? hasSetter) ? write : undefined,
  };
}

function propertyOf(
  target: object | null,
  key: string,
): { value?: unknown; get?: unknown; set?: unknown } | undefined {
  return target
    ? (Object.getOwnPropertyDescriptor(target, key) ?? propertyOf(Object.getPrototypeOf(target), key))
    : undefined;
}

function operationOf(mbean: object, declaration: OperationDeclaration): OperationModel {
  const { key, options, owner, access } = declaration;
  const methodOf = (target: object): Method =>
    (access?.get ? access.get(target) : (target as Members)[key]) as Method;
  if (typeof methodOf(mbean) !== 'function')
    throw new TypeError(`The operation ${key} is not a method${didYouMeanProperty(mbean, key)}`);

  const stated: (ConfigParamOptions | undefined)[] = options.params ?? paramsOf(declaration);
  const types = (emitted('paramtypes', owner, key) ?? []) as unknown[];
  const length = options.params?.length ?? Math.max(stated.length, types.length, methodOf(mbean).length);
  const params = Array.from({ length }, (_, index) => ({
    name: stated[index]?.name ?? `p${index + 1}`,
    description: stated[index]?.description ?? '',
    value: valueModelOf(mbean, `${key}, parameter ${index + 1}`, stated[index], types[index]),
    holds: stated[index]?.holds,
  }));
  const { name = key.replace(/^#/, ''), description = '', impact = 'UNKNOWN' } = options;
  return {
    name,
    description,
    impact,
    roles: rolesOf(options),
    params,
    signature: params.map(({ value }) => value.type.javaType),
    changes: impact !== 'INFO',
    // TypeScript emits the same for `void` as for an inferred result, so only a stated `type: null` is void.
    returns: valueModelOf(mbean, `${key}, its result`, options.returns, emitted('returntype', owner, key)),
    call: (target, args) => methodOf(target).apply(target, args),
  };
}
