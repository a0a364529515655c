import { JmxError, type Violation } from '../../client/browser';

/** Whether an error is this JMX exception, or has this MBean's code, such as `CONFIG_CONFLICT`. */
export function isFailure(error: unknown, kind: string): boolean {
  return error instanceof JmxError && (error.type === kind || error.data.code === kind);
}

export function violationsOf(error: unknown): Violation[] {
  return (error instanceof JmxError && error.data.violations) || [];
}
