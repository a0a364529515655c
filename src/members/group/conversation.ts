// What is said on a group's sockets: lines of JSON. The caller shows the key and gets the proof, since a named
// pipe has no folder to guard it. Then it states a topic, and that decides what follows.
import type { Socket } from 'node:net';
import type { GroupProcess } from './roster';
import { connectTo } from './sockets';

/** How long a process may take to answer before it counts as blocked. */
export const PATIENCE_MS = 2000;
const LONGEST_LINE = 2 ** 20;

export interface Opening {
  readonly topic: string;
}

export function say(socket: Socket, message: unknown): void {
  socket.write(`${JSON.stringify(message)}\n`);
}

/** The next line. Rejects, and ends the connection, if none comes in time. */
export function hear<T>(socket: Socket, patience: number = PATIENCE_MS): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    let heard = Buffer.alloc(0);
    let done = false;
    const finish = (): void => {
      done = true;
      clearTimeout(timer);
      socket.off('readable', read).off('close', closed);
    };
    const fail = (why: string): void => {
      if (done) return;
      finish();
      socket.destroy();
      reject(new Error(why));
    };
    const closed = (): void => fail('it has ended');
    const read = (): void => {
      heard = Buffer.concat([heard, (socket.read() as Buffer | null) ?? Buffer.alloc(0)]);
      const end = heard.indexOf('\n');
      if (end < 0) return heard.length > LONGEST_LINE ? fail('it says too much') : undefined;
      try {
        resolve(JSON.parse(heard.toString('utf8', 0, end)) as T);
      } catch {
        return fail('it does not speak as a process of the group');
      }
      finish();
      socket.unshift(heard.subarray(end + 1));
    };
    // If this process was the blocked one, the answer is waiting, and is read before the immediate runs.
    const timer = setTimeout(
      () => setImmediate(fail, 'it does not answer, and may be blocked'),
      patience,
    ).unref();
    socket.on('readable', read).on('close', closed);
    read();
    if (socket.destroyed) closed();
  });
}

/** Opens a conversation, and gives its first answer. A process that is blocked never learns the topic. */
export async function call<Answer>(
  folder: string,
  { id, key, proof }: GroupProcess,
  opening: Opening,
  patience?: number,
  signal?: AbortSignal,
): Promise<[Socket, Answer]> {
  const socket = await connectTo(folder, id).catch((cause: unknown) => {
    throw new Error('it cannot be reached', { cause });
  });
  const giveUp = (): void => void socket.destroy();
  signal?.addEventListener('abort', giveUp);
  try {
    signal?.throwIfAborted();
    say(socket, key);
    if ((await hear(socket, patience)) !== proof) throw new Error('something else answers in its place');
    say(socket, opening);
    return [socket, await hear<Answer>(socket, patience)];
  } catch (error) {
    giveUp();
    throw error;
  } finally {
    signal?.removeEventListener('abort', giveUp);
  }
}

/** The other side of `call`. Rejects for a caller without the key. */
export async function answer(
  socket: Socket,
  { key, proof }: GroupProcess,
  patience: number,
): Promise<Opening> {
  if ((await hear(socket, patience)) !== key) throw new Error('it lacks the key');
  say(socket, proof);
  return hear<Opening>(socket, patience);
}
