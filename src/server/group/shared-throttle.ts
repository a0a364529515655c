import type { Socket } from 'node:net';
import { hear, say } from '../../members/group/conversation';
import type { Group } from '../../members/group/group';
import { type LoginThrottle, loginThrottle, throttled } from '../../security/login/throttle';

const BEAT_MS = 250;
const PATIENCE_MS = 1500;
/** How long a process that was found blocked is not asked. */
const SHUNNED_MS = 5000;
/** A check that has not ended by then counts as failed, and frees its place. */
const LONGEST_CHECK_MS = 60_000;

interface Attempt {
  readonly topic: 'login';
  readonly address: string;
  readonly name: string;
}

type Word = 'wait' | 'go' | 'throttled';

/**
 * One throttle for a whole group, or a guesser would get as many tries as there are processes. The oldest process
 * that answers says when each login may be checked, and learns only whether it succeeded.
 */
export function sharedThrottle(group: Group): LoginThrottle {
  const own = loginThrottle();
  const shunned = new Set<string>();
  group.serve<Attempt>('login', (socket, attempt) => keep(own, socket, attempt));
  return {
    async attempt(address, name, check) {
      for (const keeper of group.roster.processes) {
        if (keeper.id === group.self.id) break;
        if (shunned.has(keeper.id)) continue;
        const turn = await group
          .call<Word, Attempt>(keeper, { topic: 'login', address, name }, PATIENCE_MS)
          .then(awaitTurn)
          .catch(() => undefined);
        if (turn) return takeTurn(turn, check);
        shunned.add(keeper.id);
        setTimeout(() => shunned.delete(keeper.id), SHUNNED_MS).unref();
      }
      return own.attempt(address, name, check);
    },
    close: () => own.close(),
  };
}

async function awaitTurn([socket, word]: [Socket, Word]): Promise<[Socket, Word]> {
  while (word === 'wait') word = await hear<Word>(socket, PATIENCE_MS);
  return [socket, word];
}

async function takeTurn<T>([socket, word]: [Socket, Word], check: () => Promise<T>): Promise<T> {
  try {
    if (word !== 'go') throw throttled();
    const outcome = await check();
    say(socket, outcome !== undefined);
    return outcome;
  } finally {
    socket.destroySoon();
  }
}

async function keep(throttle: LoginThrottle, socket: Socket, { address, name }: Attempt): Promise<void> {
  const beat = setInterval(() => say(socket, 'wait'), BEAT_MS).unref();
  try {
    await throttle.attempt(address, name, async () => {
      clearInterval(beat);
      say(socket, 'go');
      return (await hear<boolean>(socket, LONGEST_CHECK_MS).catch(() => false)) || undefined;
    });
  } catch {
    say(socket, 'throttled');
  } finally {
    clearInterval(beat);
    socket.destroySoon();
  }
}
