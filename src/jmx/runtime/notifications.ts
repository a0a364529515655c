import { exceedsHeapShare } from '../../base/heap';
import type { Logger } from '../../base/logger';
import { messageOf } from '../../base/thrown';
import { maskedMessageOf } from '../../secrets/mask';
import type { NotificationDetails } from './emit';
import { Allowance } from '../allowance';
import type { Notification } from '../info';
import { Copying, toJson } from '../json';
import type { Registered } from './registered';

const MOST_HELD = 10_000;
const MOST_HELD_CHARACTERS = 4 * 1024 * 1024;
/** Many small objects take far more memory than their JSON, and a masked copy takes as much again. */
const HELD_HEAP_SHARE = 1 / 64;

export interface Emitted {
  readonly source: Registered;
  readonly notification: Notification;
  /** The notification as JSON, made once for all listeners. */
  readonly json: string;
  /** Its user data as it lies in memory, counted like a result. */
  readonly weight: number;
  readonly cursor: string;
}

export interface Subscriber {
  /** Must not throw. */
  receive(emitted: Emitted): void;
  /** What it had yet to receive is no longer held. */
  overflow(): void;
}

/** A place in the log. Nothing arrives until `start`, so that a reply can go out before the notifications that follow it. */
export interface Following {
  readonly cursor: string;
  readonly lost: boolean;
  start(): void;
  stop(): void;
}

/** Numbers a registry's notifications, delivers them in order, and holds the latest for listeners that resume. */
export class NotificationLog {
  /** Tells this log's cursors from those of an earlier run. */
  readonly #epoch = `${Date.now().toString(36)}${Math.random().toString(36).slice(2, 8)}`;
  readonly #held = new Map<number, Emitted>();
  /** The number of the last notification that each follower has had. */
  readonly #followers = new Map<Subscriber, number>();
  #heldCharacters = 0;
  #heldWeight = 0;
  #last = 0;
  #delivering = false;
  readonly #log: Logger;

  constructor(log: Logger) {
    this.#log = log;
  }

  emit(source: Registered, type: string, { message = '', userData }: NotificationDetails): void {
    const allowance = new Allowance();
    try {
      const rejected = (thrown: unknown): void =>
        this.#log.error(
          `A promise in a notification of ${source.name} was rejected: ${maskedMessageOf(thrown)}`,
        );
      userData = toJson(userData, new Copying(allowance, rejected));
    } catch (error) {
      userData = null;
      allowance.used = 0;
      message = `${message} (userData is left out: ${messageOf(error)})`.trim();
    }
    const sequenceNumber = ++this.#last;
    const notification = {
      type,
      source: source.name,
      sequenceNumber,
      timeStamp: Date.now(),
      message: messageOf(message),
      userData,
    };
    const json = JSON.stringify(notification);
    const [weight, cursor] = [allowance.used, this.#cursorAt(sequenceNumber)];
    this.#held.set(sequenceNumber, { source, notification, json, weight, cursor });
    this.#heldCharacters += json.length;
    this.#heldWeight += weight;
    this.#deliver();
  }

  follow(follower: Subscriber, after?: string): Following {
    const resumed = after === undefined ? undefined : this.#positionOf(after);
    const position = resumed ?? this.#last;
    let stopped = false;
    return {
      cursor: this.#cursorAt(position),
      lost: after !== undefined && resumed === undefined,
      start: () => {
        if (stopped) return;
        if (!this.#holdsAllAfter(position)) return follower.overflow();
        this.#followers.set(follower, position);
        this.#deliver();
      },
      stop: () => {
        stopped = true;
        this.#followers.delete(follower);
      },
    };
  }

  /** A follower may emit, start or stop while it receives; the outermost call does all the delivering, so order holds. */
  #deliver(): void {
    if (this.#delivering) return;
    this.#delivering = true;
    for (let delivered = -1; delivered !== this.#last;) {
      delivered = this.#last;
      for (const [follower, position] of this.#followers) {
        for (let next = position + 1; next <= delivered && this.#followers.has(follower); next++) {
          this.#followers.set(follower, next);
          follower.receive(this.#held.get(next)!);
        }
      }
    }
    this.#delivering = false;
    while (this.#holdsTooMuch()) {
      const oldest = this.#last - this.#held.size + 1;
      const { json, weight } = this.#held.get(oldest)!;
      this.#heldCharacters -= json.length;
      this.#heldWeight -= weight;
      this.#held.delete(oldest);
    }
  }

  #holdsTooMuch(): boolean {
    return (
      this.#held.size > MOST_HELD ||
      this.#heldCharacters > MOST_HELD_CHARACTERS ||
      exceedsHeapShare(this.#heldWeight, HELD_HEAP_SHARE)
    );
  }

  #cursorAt(position: number): string {
    return `${this.#epoch}-${position}`;
  }

  #positionOf(cursor: string): number | undefined {
    const position = Number(cursor.slice(this.#epoch.length + 1));
    return Number.isInteger(position) && cursor === this.#cursorAt(position) && this.#holdsAllAfter(position)
      ? position
      : undefined;
  }

  #holdsAllAfter(position: number): boolean {
    return position <= this.#last && position >= this.#last - this.#held.size;
  }
}
