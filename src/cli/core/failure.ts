import { messageOf } from '../../base/thrown';
import type { Output } from './output';

export const EXIT = { done: 0, failed: 1, usage: 2, noConnection: 3 } as const;

/** A failure with its exit status. `notes` are further lines, such as a list to choose from. */
export class Failure extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly notes: readonly string[] = [],
  ) {
    super(message);
  }
}

export function usageError(message: string, notes?: readonly string[]): Failure {
  return new Failure(EXIT.usage, message, notes);
}

export function noSuchWorker(worker: string, workers: readonly string[]): Failure {
  const known = workers.length > 0 ? `The group has ${workers.join(', ')}` : 'The agent is in no group';
  return new Failure(EXIT.noConnection, `There is no worker ${worker}. ${known}`);
}

export function statusOf(error: unknown): number {
  if (error instanceof Failure) return error.status;
  // By name, so that a command that needs no agent does not load the client.
  return (error as Error | undefined)?.name === 'ConnectionError' ? EXIT.noConnection : EXIT.failed;
}

export function describeFailure(error: unknown): string {
  const { name, message } = (error ?? {}) as Partial<Error>;
  // The agent's own advice is for those who speak the protocol.
  if (name === 'JmxError' && message?.startsWith('Not logged in'))
    return 'Not logged in: give --token or --user';
  // A connection's errors already tell their cause in words.
  return statusOf(error) === EXIT.noConnection ? (error as Error).message : messageOf(error);
}

/** Why an operation failed, without its name, for a user who did not ask for that operation. */
export function reasonOf({ message }: Error): string {
  return message.replace(/^\S+ failed: /, '');
}

/** Prints one line and any notes, and gives the exit status. */
export function reportFailure(error: unknown, err: Output): number {
  err.line(['red', 'error:'], ` ${describeFailure(error)}`);
  if (error instanceof Failure) for (const note of error.notes) err.line(`   ${note}`);
  return statusOf(error);
}
