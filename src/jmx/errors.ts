import { shareAcrossCopies } from '../base/thrown';
import type { ErrorBody, ErrorData } from './info';

/** JSON-RPC's own errors. */
export const STANDARD_CODES = {
  ParseError: -32700,
  InvalidRequest: -32600,
  MethodNotFound: -32601,
  InvalidParams: -32602,
  InternalError: -32603,
} as const;

/** The JMX exceptions, whose names travel as `data.type`. */
export const EXCEPTION_CODES = {
  InstanceNotFoundException: -32001,
  AttributeNotFoundException: -32002,
  OperationNotFoundException: -32003,
  InvalidAttributeValueException: -32004,
  MalformedObjectNameException: -32005,
  MBeanException: -32006,
  SecurityException: -32007,
  ListenerNotFoundException: -32008,
  LimitExceededException: -32009,
  TimeoutException: -32010,
} as const;

const CODES = { ...STANDARD_CODES, ...EXCEPTION_CODES };

export type ErrorKind = keyof typeof CODES;

/** A call that the agent refused or that failed. It is the same in process and through the client. */
export class JmxError extends Error {
  /** Always `JmxError`. */
  override readonly name: string = 'JmxError';
  /** The JSON-RPC error code. */
  readonly code: number;
  /** The JMX exception's name, such as `InstanceNotFoundException`. */
  readonly type: string | undefined;
  /** Details, such as the MBean's own error code or the broken constraints. */
  readonly data: ErrorData;

  /** Makes the error that a JSON-RPC error object stands for. */
  constructor(body: ErrorBody, options?: ErrorOptions) {
    super(body.message, options);
    this.code = body.code;
    this.data = body.data ?? {};
    this.type = this.data.type;
  }

  /** The error as it travels in a reply. */
  toJSON(): ErrorBody {
    const { code, message, data } = this;
    return Object.keys(data).length > 0 ? { code, message, data } : { code, message };
  }
}

shareAcrossCopies(JmxError, 'JmxError');

export function jmxError(
  kind: ErrorKind,
  message: string,
  data: ErrorData = {},
  options?: ErrorOptions,
): JmxError {
  return new JmxError(
    { code: CODES[kind], message, data: kind in EXCEPTION_CODES ? { type: kind, ...data } : data },
    options,
  );
}
