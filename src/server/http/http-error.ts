import { type ErrorKind, JmxError, jmxError } from '../../jmx/errors';

/** A request that is refused before it reaches an MBean. */
export class HttpError extends JmxError {
  constructor(
    readonly status: number,
    kind: ErrorKind,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(jmxError(kind, message).toJSON());
  }
}
