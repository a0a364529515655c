// What the OpenRPC document tells of each method beyond its types. Only the agent needs it, so no client bundles it.
import type { ErrorKind } from '../jmx/errors';
import type { MethodName } from './methods';

export interface MethodGuide {
  /** Beside `COMMON_ERRORS`. */
  readonly errors: readonly ErrorKind[];
  /** An example's parameters in order, and its result. */
  readonly params: Readonly<Record<string, unknown>>;
  readonly result: unknown;
}

/** Any call may have wrong parameters, lack a login or a role, or pass a limit. */
export const COMMON_ERRORS: readonly ErrorKind[] = [
  'InvalidParams',
  'SecurityException',
  'LimitExceededException',
];

const PATTERN: ErrorKind[] = ['MalformedObjectNameException'];
const NAME: ErrorKind[] = [...PATTERN, 'InstanceNotFoundException'];
const RUNNING: ErrorKind[] = [...NAME, 'MBeanException', 'TimeoutException'];
const WRITING: ErrorKind[] = [...RUNNING, 'AttributeNotFoundException', 'InvalidAttributeValueException'];

const name = 'com.acme:type=Pool';
const pattern = 'com.acme:*';
const caller = { user: 'ada', roles: ['admin'] };
const values = { values: { Size: 10 }, errors: {} };

export const METHOD_GUIDES: Readonly<Record<MethodName, MethodGuide>> = {
  login: { errors: [], params: { token: 'kT3x9vQe' }, result: caller },
  whoami: { errors: [], params: {}, result: caller },
  getDefaultDomain: { errors: [], params: {}, result: 'DefaultDomain' },
  getDomains: {
    errors: [],
    params: {},
    result: ['JMImplementation', 'com.acme', 'com.example', 'nodejs', 'org.apache.karaf'],
  },
  getMBeanCount: { errors: [], params: {}, result: 14 },
  queryNames: { errors: PATTERN, params: { pattern }, result: [name] },
  queryMBeans: { errors: PATTERN, params: { pattern }, result: [{ name, className: 'Pool' }] },
  isRegistered: { errors: PATTERN, params: { name }, result: true },
  getMBeanInfo: {
    errors: NAME,
    params: { name: 'com.example:type=Clock' },
    result: {
      name: 'com.example:type=Clock',
      className: 'Clock',
      description: 'Tells the time',
      attributes: [
        {
          name: 'Zone',
          description: 'The time zone',
          type: 'java.lang.String',
          schema: { type: 'string' },
          readable: true,
          writable: false,
          descriptor: {},
          allowed: true,
          writeAllowed: false,
        },
      ],
      operations: [],
      notifications: [],
    },
  },
  getAttribute: {
    errors: [...RUNNING, 'AttributeNotFoundException'],
    params: { name, attribute: 'Size' },
    result: 10,
  },
  getAttributes: { errors: NAME, params: { name, attributes: ['Size'] }, result: values },
  setAttribute: { errors: WRITING, params: { name, attribute: 'Size', value: 20 }, result: null },
  setAttributes: { errors: WRITING, params: { name, attributes: { Size: 20 } }, result: null },
  invoke: {
    errors: [...RUNNING, 'OperationNotFoundException'],
    params: { name, operation: 'grow', params: [5] },
    result: 15,
  },
  read: { errors: PATTERN, params: { pattern, attributes: ['Size'] }, result: { [name]: values } },
  // HTTP has no methods for listeners.
  addNotificationListener: {
    errors: [...NAME, 'MethodNotFound'],
    params: { name, types: ['jmx.attribute.change'] },
    result: { listener: '1', cursor: 'mjfq3k1x9a7c2e-42', lost: false },
  },
  removeNotificationListener: {
    errors: ['ListenerNotFoundException', 'MethodNotFound'],
    params: { listener: '1' },
    result: null,
  },
  'rpc.discover': {
    errors: [],
    params: {},
    result: { openrpc: '1.3.2', info: { title: 'mbean-agent', version: '0.1.0' }, methods: [] },
  },
};
