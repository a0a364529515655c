// The part of etcd's gRPC API that is used. Only numbers and wire types travel, so the names are ours, an enum
// is an int32, and the members of a oneof are plain fields. EtcdMessage that are left out here are skipped in replies.
import {
  create,
  createFileRegistry,
  type DescMethodStreaming,
  type DescMethodUnary,
} from '@bufbuild/protobuf';
import {
  FieldDescriptorProto_Label,
  FieldDescriptorProto_Type,
  FileDescriptorProtoSchema,
} from '@bufbuild/protobuf/wkt';

/** Each field's number and type. */
const MESSAGES = {
  Empty: {},
  Header: { revision: [3, 'int64'] },
  KeyValue: { key: [1, 'bytes'], modRevision: [3, 'int64'], value: [5, 'bytes'] },
  Range: {
    key: [1, 'bytes'],
    rangeEnd: [2, 'bytes'],
    limit: [3, 'int64'],
    revision: [4, 'int64'],
    keysOnly: [8, 'bool'],
    countOnly: [9, 'bool'],
  },
  RangeReply: { header: [1, 'Header'], kvs: [2, 'KeyValue[]'], more: [3, 'bool'], count: [4, 'int64'] },
  Put: { key: [1, 'bytes'], value: [2, 'bytes'], lease: [3, 'int64'] },
  Delete: { key: [1, 'bytes'], rangeEnd: [2, 'bytes'] },
  Compare: { target: [2, 'int32'], key: [3, 'bytes'], modRevision: [6, 'int64'] },
  Operation: { range: [1, 'Range'], put: [2, 'Put'], delete: [3, 'Delete'] },
  OperationReply: { range: [1, 'RangeReply'] },
  Txn: { compare: [1, 'Compare[]'], success: [2, 'Operation[]'], failure: [3, 'Operation[]'] },
  TxnReply: { header: [1, 'Header'], succeeded: [2, 'bool'], replies: [3, 'OperationReply[]'] },
  Watch: { create: [1, 'WatchCreate'] },
  WatchCreate: { key: [1, 'bytes'], rangeEnd: [2, 'bytes'], startRevision: [3, 'int64'] },
  WatchReply: {
    created: [3, 'bool'],
    canceled: [4, 'bool'],
    compactRevision: [5, 'int64'],
    cancelReason: [6, 'string'],
    events: [11, 'Event[]'],
  },
  Event: { deleted: [1, 'bool'], kv: [2, 'KeyValue'] },
  Grant: { ttl: [1, 'int64'] },
  Lease: { id: [1, 'int64'] },
  LeaseReply: { id: [2, 'int64'], ttl: [3, 'int64'] },
  Login: { name: [1, 'string'], password: [2, 'string'] },
  LoginReply: { token: [2, 'string'] },
  StatusReply: { errors: [8, 'string[]'] },
} as const;

/** Each method's service, request and reply. `LeaseKeepAlive` is a stream, which with one request is a plain call. */
const METHODS = {
  Range: ['KV', 'Range', 'RangeReply'],
  Txn: ['KV', 'Txn', 'TxnReply'],
  Watch: ['Watch', 'Watch', 'WatchReply'],
  LeaseGrant: ['Lease', 'Grant', 'LeaseReply'],
  LeaseRevoke: ['Lease', 'Lease', 'Empty'],
  LeaseKeepAlive: ['Lease', 'Lease', 'LeaseReply'],
  Authenticate: ['Auth', 'Login', 'LoginReply'],
  Status: ['Maintenance', 'Empty', 'StatusReply'],
} as const;

type Messages = typeof MESSAGES;
type Scalars = { bool: boolean; bytes: Uint8Array; int32: number; int64: bigint; string: string };
type FieldValue<Type> = Type extends `${infer Item}[]`
  ? FieldValue<Item>[]
  : Type extends keyof Scalars
    ? Scalars[Type]
    : EtcdMessage<Type & keyof Messages>;
type Optional<T> = T extends Scalars[keyof Scalars] ? T : { [Key in keyof T]?: Optional<T[Key]> };

export type EtcdMessage<Name extends keyof Messages> = {
  [Key in keyof Messages[Name]]: Messages[Name][Key] extends readonly [number, infer Type]
    ? FieldValue<Type>
    : never;
};
/** A message to send. A field that is left out is zero or empty. */
export type EtcdRequest<Name extends keyof Messages> = Optional<EtcdMessage<Name>>;
export type EtcdMethod = keyof typeof METHODS;
export type RequestOf<Name extends EtcdMethod> = EtcdRequest<(typeof METHODS)[Name][1]>;
export type ReplyOf<Name extends EtcdMethod> = EtcdMessage<(typeof METHODS)[Name][2]>;

const PACKAGE = 'etcdserverpb';

function describeField([name, [number, type]]: [string, readonly [number, string]]): object {
  const item = type.replace('[]', '');
  const label = FieldDescriptorProto_Label[item === type ? 'OPTIONAL' : 'REPEATED'];
  return item in MESSAGES
    ? { name, number, label, type: FieldDescriptorProto_Type.MESSAGE, typeName: `.${PACKAGE}.${item}Message` }
    : { name, number, label, type: FieldDescriptorProto_Type[item.toUpperCase() as 'BOOL'] };
}

const methods = Object.entries(METHODS);
const file = create(FileDescriptorProtoSchema, {
  name: 'etcd',
  package: PACKAGE,
  syntax: 'proto3',
  // The suffix keeps a message's name apart from a service's.
  messageType: Object.entries(MESSAGES).map(([name, fields]) => ({
    name: `${name}Message`,
    field: Object.entries<readonly [number, string]>(fields).map(describeField),
  })),
  service: [...new Set(methods.map(([, [service]]) => service))].map((name) => ({
    name,
    method: methods
      .filter(([, [service]]) => service === name)
      .map(([name, [, request, reply]]) => ({
        name,
        inputType: `.${PACKAGE}.${request}Message`,
        outputType: `.${PACKAGE}.${reply}Message`,
        clientStreaming: name === 'Watch',
        serverStreaming: name === 'Watch',
      })),
  })),
});
const { services } = createFileRegistry(file, () => undefined).getFile(file.name)!;

/** What the gRPC transport needs to know about each method. */
export const DESCRIPTORS = Object.fromEntries(
  services.flatMap(({ methods }) => methods.map((method) => [method.name, method])),
) as Record<Exclude<EtcdMethod, 'Watch'>, DescMethodUnary> & { Watch: DescMethodStreaming };
