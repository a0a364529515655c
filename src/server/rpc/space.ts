import { exceedsHeapShare, heapSize, inMiB } from '../../base/heap';
import { type JmxError, jmxError } from '../../jmx/errors';

/** This much is never refused, so that a large message or reply starves no other client. */
export const ALWAYS_ALLOWED = 64 * 1024;
/** Kept free, since a finished reply that passes `limits.buffered` costs its client the connection. */
const HEADROOM = 32 * 2 ** 20;
const REQUESTS_HEAP_SHARE = 1 / 4;

/** For the replies that are built over several turns of the event loop. */
export function replySpace(mostBuffered: () => number): Space {
  return new Space((used) => used > Math.max(mostBuffered() - HEADROOM, Math.min(mostBuffered(), HEADROOM)));
}

/** For the messages that are parsed and not yet answered. */
export function requestSpace(): Space {
  return new Space(tooHeavy);
}

/** Whether messages of this weight would take too much of the heap. */
export function tooHeavy(weight: number): boolean {
  return exceedsHeapShare(weight, REQUESTS_HEAP_SHARE);
}

/** Memory that all clients share. */
export class Space {
  used = 0;

  constructor(readonly isTooMuch: (bytes: number) => boolean) {}

  /** Lends room until `work` has settled. */
  async lend<T>(work: (room: Room) => T | Promise<T>): Promise<T> {
    const room = new Room(this);
    try {
      return await work(room);
    } finally {
      room.resize(0);
    }
  }
}

/** One message's or reply's part of a space. */
export class Room {
  readonly #space: Space;
  #bytes = 0;

  constructor(space: Space) {
    this.#space = space;
  }

  get bytes(): number {
    return this.#bytes;
  }

  get full(): boolean {
    return this.#bytes > ALWAYS_ALLOWED && this.#space.isTooMuch(this.#space.used);
  }

  resize(bytes: number): this {
    this.#space.used += bytes - this.#bytes;
    this.#bytes = bytes;
    return this;
  }

  /** Throws if the reply was too large before it grew to this size. */
  growTo(bytes: number): void {
    if (this.full) throw tooLarge('The reply is');
    this.resize(bytes);
  }
}

export function tooLarge(subject: string): JmxError {
  return jmxError(
    'LimitExceededException',
    `${subject} too large to hold (limits.buffered), so ask for less at a time`,
  );
}

export function noRoomFor(weight: number): JmxError {
  const most = inMiB(heapSize() * REQUESTS_HEAP_SHARE);
  return jmxError(
    'LimitExceededException',
    tooHeavy(weight)
      ? `Not run: the message would take more than ${most} of the host's heap, so send less at a time`
      : `Not run: unanswered messages may take ${most} of the host's heap, so wait for their replies`,
  );
}
