import { type JmxError, jmxError } from '../../jmx/errors';

/** A reply up to this size is never refused, so that a large one starves no other client. */
const ALWAYS_ALLOWED = 64 * 1024;
/** Kept free, since a finished reply that passes `limits.buffered` costs its client the connection. */
const HEADROOM = 32 * 2 ** 20;

/** Bounds the replies that are built over several turns of the event loop, for all clients together. */
export class ReplySpace {
  used = 0;
  readonly #limit: () => number;

  constructor(limit: () => number) {
    this.#limit = limit;
  }

  get most(): number {
    const limit = this.#limit();
    return Math.max(limit - HEADROOM, Math.min(limit, HEADROOM));
  }

  /** Lends room for one reply until `build` has settled. */
  async lend<T>(build: (room: Room) => T | Promise<T>): Promise<T> {
    const room = new Room(this);
    try {
      return await build(room);
    } finally {
      room.resize(0);
    }
  }
}

/** One reply's part of the space. */
export class Room {
  readonly #space: ReplySpace;
  #bytes = 0;

  constructor(space: ReplySpace) {
    this.#space = space;
  }

  get bytes(): number {
    return this.#bytes;
  }

  get full(): boolean {
    const { used, most } = this.#space;
    return used > most && this.#bytes > Math.min(ALWAYS_ALLOWED, most);
  }

  resize(bytes: number): void {
    this.#space.used += bytes - this.#bytes;
    this.#bytes = bytes;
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
