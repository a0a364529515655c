/** A call got no answer from the agent, or no connection could be made. */
export class ConnectionError extends Error {
  override readonly name: string = 'ConnectionError';
  readonly code: 'UNREACHABLE' | 'DROPPED' | 'TIMEOUT' | 'CLOSED';
  /** True if the call was sent, so that it may have taken effect. */
  readonly outcomeUnknown: boolean;

  constructor(
    code: ConnectionError['code'],
    message: string,
    outcomeUnknown = false,
    options?: ErrorOptions,
  ) {
    super(outcomeUnknown ? `${message}; the outcome of the call is unknown` : message, options);
    this.code = code;
    this.outcomeUnknown = outcomeUnknown;
  }
}
