// Errors in Jolokia's terms: a status, and the name of a Java exception.
import { errorBody } from '../../../jmx/runtime/connection';
import {
  type ErrorKind,
  EXCEPTION_CODES,
  type JmxError,
  jmxError,
  STANDARD_CODES,
} from '../../../jmx/errors';
import type { ErrorBody } from '../../../jmx/info';
import { HttpError } from '../../../server/http/http-error';

type Fault = readonly [status: number, exception: string];

const BAD_REQUEST: Fault = [400, 'java.lang.IllegalArgumentException'];
const FAULTS: Partial<Record<ErrorKind, Fault>> = {
  InstanceNotFoundException: [404, 'javax.management.InstanceNotFoundException'],
  AttributeNotFoundException: [404, 'javax.management.AttributeNotFoundException'],
  MBeanException: [500, 'javax.management.MBeanException'],
  SecurityException: [403, 'java.lang.SecurityException'],
  LimitExceededException: [413, 'javax.naming.LimitExceededException'],
  TimeoutException: [504, 'java.util.concurrent.TimeoutException'],
  InternalError: [500, 'java.lang.InternalError'],
};
const KINDS = new Map<number, string>(
  Object.entries({ ...STANDARD_CODES, ...EXCEPTION_CODES }).map(([kind, code]) => [code, kind]),
);

function faultOf({ code }: ErrorBody): Fault {
  return FAULTS[(KINDS.get(code) ?? 'MBeanException') as ErrorKind] ?? BAD_REQUEST;
}

export function badRequest(message: string): JmxError {
  return jmxError('InvalidRequest', message);
}

/** `echo` is that of the request, if it could be understood. */
export function errorReply(thrown: unknown, echo = ''): string {
  const error = errorBody(thrown);
  const [status, exception] = faultOf(error);
  const members = JSON.stringify({
    error_type: exception,
    error: `${exception} : ${error.message}`,
    status: thrown instanceof HttpError ? thrown.status : status,
  });
  return `{${echo}${members.slice(1)}`;
}

/** What stands for an attribute's value under `ignoreErrors`. */
export function errorValue(error: ErrorBody): string {
  return `ERROR: ${error.message} (class ${faultOf(error)[1]})`;
}
