// What the commands that bring a diagnostic file share.
import { type DiagnosticsMBean, download } from '../../client/diagnostics-mbean';
import type { Context, Options } from '../core/command';
import { describeFailure, Failure, statusOf } from '../core/failure';
import type { Destination } from './destination';

export const OUTPUT_OPTION = {
  output: {
    short: 'o',
    value: 'FILE',
    help: "A file or a folder (the working directory, with the agent's name for it)",
  },
} as const satisfies Options;

export const KEEP_OPTION = {
  keep: { help: "Leave the agent's copy in its data folder" },
} as const satisfies Options;

export interface Fetching {
  readonly diagnostics: DiagnosticsMBean;
  readonly name: string;
  readonly destination: Destination;
  readonly keep: boolean;
  readonly onPiece?: (piece: Uint8Array) => void;
}

/** Downloads and saves a file, then deletes the agent's copy. Gives the path. */
export async function fetchFile(
  { diagnostics, name, destination, keep, onPiece }: Fetching,
  { err }: Context,
): Promise<string> {
  try {
    for await (const [piece, share] of download(diagnostics, name)) {
      await destination.write(piece);
      onPiece?.(piece);
      err.progress('Downloading', share);
    }
  } finally {
    err.endProgress();
  }
  const path = await destination.commit(name);
  if (keep) return path;
  await diagnostics.deleteFile(name).catch((error: unknown) => {
    err.line(['yellow', 'note:'], ` The agent's copy ${name} was not deleted: ${describeFailure(error)}`);
  });
  return path;
}

/** The agent finishes a file whatever becomes of the command, so a failure says how to get it. */
export async function orFetchLater<T>(name: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const message = (error as Error).name === 'AbortError' ? 'Interrupted' : describeFailure(error);
    throw new Failure(statusOf(error), message, [
      `If the agent has written the file, 'mbean download ${name}' fetches it`,
    ]);
  }
}

/** A cluster's primary holds the port, and seldom runs the application. */
export async function notePrimary({ remote, err }: Context): Promise<void> {
  if (await remote.isAtPrimary())
    err.line(['yellow', 'note:'], " This is the cluster's primary. To reach a worker, give --worker N");
}
