// Errors as JSON-RPC replies. Every route refuses in this form, so it needs none of the dispatcher's code.
import type { ErrorBody } from '../../jmx/info';
import { errorBody } from '../../jmx/runtime/connection';

/** `id` is JSON text. */
export function failureText(id: string | null, error: ErrorBody): string {
  return `{"jsonrpc":"2.0","id":${id},"error":${JSON.stringify(error)}}`;
}

/** The reply to a message whose id is not known. */
export function errorText(error: unknown): string {
  return failureText(null, errorBody(error));
}
