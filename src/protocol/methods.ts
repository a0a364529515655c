import type {
  AttributeValues,
  Caller,
  JsonSchema,
  MBeanInfo,
  Notification,
  ObjectInstance,
  Subscription,
} from '../jmx/info';

export type Credentials = { token: string } | { user: string; password: string };

/** The JSON-RPC methods, with their parameters in positional order. */
export interface Methods {
  /** Logs in by a token, or by a user and a password. It ends the listeners of an earlier login. */
  login(token?: string, user?: string, password?: string): Caller;
  /** The user and roles of this connection. */
  whoami(): Caller;
  /** The domain of names that give none. */
  getDefaultDomain(): string;
  /** The domains that have an MBean, sorted. */
  getDomains(): string[];
  /** How many MBeans are registered. */
  getMBeanCount(): number;
  /** The object names that match the pattern, or all of them, sorted. */
  queryNames(pattern?: string): string[];
  /** Like `queryNames`, with the class of each. */
  queryMBeans(pattern?: string): ObjectInstance[];
  /** Whether an MBean has this name. */
  isRegistered(name: string): boolean;
  /** The attributes, operations and notifications of an MBean. */
  getMBeanInfo(name: string): MBeanInfo;
  /** Reads one attribute. `name` may be a pattern that matches exactly one MBean. */
  getAttribute(name: string, attribute: string): unknown;
  /** Reads these attributes, or all that the caller may read. */
  getAttributes(name: string, attributes?: string[]): AttributeValues;
  /** Converts and checks the value, then sets it. */
  setAttribute(name: string, attribute: string, value: unknown): null;
  /** Sets attributes by name. All are checked before any is set. */
  setAttributes(name: string, attributes: Record<string, unknown>): null;
  /** Calls an operation, with arguments by position or by name. `signature` picks an overload by Java type names. */
  invoke(
    name: string,
    operation: string,
    params?: unknown[] | Record<string, unknown>,
    signature?: string[],
  ): unknown;
  /** Reads the attributes of every MBean that matches, by object name. */
  read(pattern: string, attributes?: string[]): Record<string, AttributeValues>;
  /** Has the agent push notifications. `types` are prefixes, and `after` is a cursor to resume from. */
  addNotificationListener(name: string, types?: string[], after?: string): Subscription;
  /** Ends a listener, given the id that `addNotificationListener` returned. */
  removeNotificationListener(listener: string): null;
  /** The OpenRPC document of these methods. */
  'rpc.discover'(): Record<string, unknown>;
}

/** The name of a JSON-RPC method. */
export type MethodName = keyof Methods;

/** The one method that the agent calls on its clients. */
export const PUSH_METHOD = 'handleNotification';

/** A notification, as the agent sends it to one listener. */
export interface Push {
  /** The id that `addNotificationListener` returned. */
  listener: string;
  /** Pass it as `after` to resume behind this notification. */
  cursor: string;
  /** What the MBean emitted. */
  notification: Notification;
}

/** The shapes that a parameter can have, with the words that an error uses for each. */
export const SHAPES = {
  string: { words: 'a string', schema: { type: 'string' } },
  strings: { words: 'an array of strings', schema: { type: 'array', items: { type: 'string' } } },
  object: { words: 'an object', schema: { type: 'object' } },
  arguments: { words: 'an array or an object', schema: { type: ['array', 'object'] } },
  any: { words: 'a value', schema: {} },
} satisfies Record<string, { words: string; schema: JsonSchema }>;

export interface ParamDeclaration {
  readonly name: string;
  readonly shape: keyof typeof SHAPES;
  /** May be left out or null. */
  readonly optional?: true;
}

export interface MethodDeclaration {
  readonly summary: string;
  readonly params: readonly ParamDeclaration[];
  readonly result: JsonSchema;
}

const required = (name: string, shape: ParamDeclaration['shape'] = 'string'): ParamDeclaration => ({
  name,
  shape,
});
const optional = (name: string, shape: ParamDeclaration['shape'] = 'string'): ParamDeclaration => ({
  name,
  shape,
  optional: true,
});
const record = (properties: Record<string, JsonSchema>): JsonSchema => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
});

const text = SHAPES.string.schema;
const texts = SHAPES.strings.schema;
const object = SHAPES.object.schema;
const objects = { type: 'array', items: object };
const nothing = { type: 'null' };
const caller = record({ user: text, roles: texts });
const attributeValues = record({ values: object, errors: object });

/** What the server checks and `rpc.discover` reports. */
export const METHODS: Readonly<Record<MethodName, MethodDeclaration>> = {
  login: {
    summary: 'Logs a connection in, with a token or with a user and a password',
    params: [optional('token'), optional('user'), optional('password')],
    result: caller,
  },
  whoami: { summary: 'The user and the roles of this connection', params: [], result: caller },
  getDefaultDomain: { summary: 'The domain of names that give none', params: [], result: text },
  getDomains: { summary: 'The domains in use, sorted', params: [], result: texts },
  getMBeanCount: { summary: 'How many MBeans are registered', params: [], result: { type: 'integer' } },
  queryNames: {
    summary: 'The names that match a pattern, sorted',
    params: [optional('pattern')],
    result: texts,
  },
  queryMBeans: {
    summary: 'The name and class of each MBean that matches a pattern',
    params: [optional('pattern')],
    result: { type: 'array', items: record({ name: text, className: text }) },
  },
  isRegistered: {
    summary: 'Whether an MBean has this name',
    params: [required('name')],
    result: { type: 'boolean' },
  },
  getMBeanInfo: {
    summary: "An MBean's attributes, operations and notifications",
    params: [required('name')],
    result: record({
      name: text,
      className: text,
      description: text,
      attributes: objects,
      operations: objects,
      notifications: objects,
    }),
  },
  getAttribute: {
    summary: 'Reads one attribute',
    params: [required('name'), required('attribute')],
    result: {},
  },
  getAttributes: {
    summary: 'Reads several attributes, by default all that can be read',
    params: [required('name'), optional('attributes', 'strings')],
    result: attributeValues,
  },
  setAttribute: {
    summary: 'Writes one attribute',
    params: [required('name'), required('attribute'), required('value', 'any')],
    result: nothing,
  },
  setAttributes: {
    summary: 'Writes several attributes, after validating all of them',
    params: [required('name'), required('attributes', 'object')],
    result: nothing,
  },
  invoke: {
    summary: 'Calls an operation',
    params: [
      required('name'),
      required('operation'),
      optional('params', 'arguments'),
      optional('signature', 'strings'),
    ],
    result: {},
  },
  read: {
    summary: 'Reads the attributes of every MBean that matches a pattern',
    params: [required('pattern'), optional('attributes', 'strings')],
    result: { type: 'object', additionalProperties: attributeValues },
  },
  addNotificationListener: {
    summary: `Pushes the notifications of matching MBeans to this connection as ${PUSH_METHOD}`,
    params: [required('name'), optional('types', 'strings'), optional('after')],
    result: record({ listener: text, cursor: text, lost: { type: 'boolean' } }),
  },
  removeNotificationListener: { summary: 'Ends a listener', params: [required('listener')], result: nothing },
  'rpc.discover': { summary: 'The OpenRPC document of these methods', params: [], result: object },
};
