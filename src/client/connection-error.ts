/** A call got no answer from the agent, or no connection could be made. */
export class ConnectionError extends Error {
  /** Always `ConnectionError`. */
  override readonly name: string = 'ConnectionError';
  /** No connection could be made, it broke, the time ran out, or the client is closed. */
  readonly code: 'UNREACHABLE' | 'DROPPED' | 'TIMEOUT' | 'CLOSED';
  /** True if the call was sent, so that it may have taken effect. */
  readonly outcomeUnknown: boolean;

  /** With `outcomeUnknown`, the message says so too. */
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
