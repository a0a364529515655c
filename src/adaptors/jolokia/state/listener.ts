import { isRecord } from '../../../jmx/model/collection-types';
import { ATTRIBUTE_CHANGE } from '../../../jmx/model/model';
import { REGISTERED, UNREGISTERED } from '../../../jmx/runtime/delegate';
import { maskNotification } from '../../../jmx/runtime/masking';
import type { Emitted, Following } from '../../../jmx/runtime/notifications';
import type { Session } from '../../../security/session';
import type { Interest } from '../request/request';
import type { Quota } from './quota';

export const MOST_WAITING = 100;

/** Jolokia's `NotificationResult`. */
export interface Delivery {
  readonly handle: string;
  readonly handback: unknown;
  readonly dropped: number;
  readonly notifications: {
    readonly sequenceNumber: number;
    readonly source: { readonly objectName: string };
  }[];
}

/** Keeps an MBean's notifications until its client takes them. When there is no room, the oldest go. */
export class Listener {
  readonly #following: Following;
  readonly #user: string;
  readonly #characters: Quota;
  readonly #waiting: Emitted[] = [];
  #dropped = 0;

  /** `arrived` is told of each notification, and may `take` it at once. */
  constructor(
    readonly handle: string,
    readonly interest: Interest,
    session: Session,
    characters: Quota,
    arrived: (listener: Listener) => void,
  ) {
    this.#user = session.caller.user;
    this.#characters = characters;
    this.#following = session.mbeans.listen(
      interest.mbean.toString(),
      { types: interest.filter },
      {
        receive: (emitted) => {
          this.#keep(emitted);
          arrived(this);
        },
        overflow: () => this.#dropped++,
      },
    );
    this.#following.start();
  }

  /** Roles and rules may have changed while these waited, so the taker's decide once more. */
  take(taker: Session): Delivery {
    const notifications = this.#remove(Infinity)
      .filter(({ source, notification }) => taker.mayReceive(source, notification))
      .map((emitted) => {
        const secrets = taker.secretsOf(emitted.source);
        return asJavaBean(secrets ? maskNotification(emitted, secrets) : emitted);
      });
    const dropped = this.#dropped;
    this.#dropped = 0;
    return { handle: this.handle, handback: this.interest.handback ?? null, dropped, notifications };
  }

  close(): void {
    this.#following.stop();
    this.#remove(Infinity);
  }

  #keep(emitted: Emitted): void {
    if (this.#waiting.length >= MOST_WAITING) this.#dropped += this.#remove(1).length;
    while (!this.#characters.take(this.#user, sizeOf(emitted))) {
      this.#dropped++;
      if (this.#remove(1).length === 0) return;
    }
    this.#waiting.push(emitted);
  }

  #remove(count: number): Emitted[] {
    const removed = this.#waiting.splice(0, count);
    for (const emitted of removed) this.#characters.giveBack(this.#user, sizeOf(emitted));
    return removed;
  }
}

function sizeOf({ json, weight }: Emitted): number {
  return Math.max(json.length, weight);
}

/** What JMX keeps in a subclass of `Notification` stands beside the common members. */
function asJavaBean({ notification }: Emitted): Delivery['notifications'][number] {
  const { type, source, userData } = notification;
  const { name, attributeName, attributeType, oldValue, newValue } = isRecord(userData)
    ? userData
    : ({} as Record<string, unknown>);
  return {
    ...notification,
    source: { objectName: source },
    ...(type === ATTRIBUTE_CHANGE && { attributeName, attributeType, oldValue, newValue }),
    ...((type === REGISTERED || type === UNREGISTERED) && { mBeanName: { objectName: name } }),
  };
}
