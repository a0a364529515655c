import type { Guard } from './guard';
import type { MBeanInfo, OperationInfo, ParameterInfo } from '../info';
import type { OperationModel, ParameterModel } from '../model/model';
import type { Registered } from './registered';

/** An MBean's introspection, marked with what the guard's caller may use. */
export function describe(mbean: Registered, guard: Guard): MBeanInfo {
  const { className, description, attributes, operations, notifications } = mbean.model;
  return {
    name: mbean.name,
    className,
    description,
    attributes: [...attributes.values()].map(
      ({ name, description, value, get, set, descriptor, reading, writing }) => ({
        name,
        description,
        type: value.type.javaType,
        schema: value.schema(),
        readable: get !== undefined,
        writable: set !== undefined,
        descriptor: { ...descriptor },
        allowed: guard.allows(mbean, get ? reading : writing),
        writeAllowed: set !== undefined && guard.allows(mbean, writing),
      }),
    ),
    operations: [...operations.values()]
      .flat()
      .map((operation) => describeOperation(operation, guard.allows(mbean, operation))),
    notifications: notifications.map(({ name, description = '', types }) => ({
      name,
      description,
      types: [...types],
    })),
  };
}

function describeOperation(
  { name, description, impact, params, returns }: OperationModel,
  allowed: boolean,
): OperationInfo {
  return {
    name,
    description,
    impact,
    signature: params.map(describeParameter),
    returnType: returns.type.javaType,
    returnSchema: returns.schema(),
    descriptor: returns.secret ? { secret: true } : {},
    allowed,
  };
}

function describeParameter({ name, description, value }: ParameterModel): ParameterInfo {
  return {
    name,
    description,
    type: value.type.javaType,
    schema: value.schema(),
    ...(value.optional && { optional: true }),
    ...(value.secret && { secret: true }),
  };
}
