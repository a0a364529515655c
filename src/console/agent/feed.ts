import type { Notification } from '../../client/browser';
import { Signal } from './signal';

export const MOST_KEPT = 1000;

export interface FeedEntry {
  readonly id: number;
  readonly notification: Notification;
  /** Notifications before this one were missed. */
  readonly afterGap: boolean;
}

/** The latest notifications since login, oldest first. */
export class Feed {
  readonly changed = new Signal(100);
  entries: FeedEntry[] = [];
  /** How many have ever arrived, which is also the last id. */
  total = 0;
  /** How many have made room for newer ones. */
  dropped = 0;
  /** Notifications after the newest entry were missed. */
  gap = false;
  /** Why the agent sends none. */
  refusal: Error | undefined;

  add(notification: Notification): void {
    this.entries.push({ id: ++this.total, notification, afterGap: this.gap });
    this.gap = false;
    if (this.entries.length > MOST_KEPT) {
      this.entries.shift();
      this.dropped++;
    }
    this.changed.raise();
  }

  markGap(): void {
    this.gap = true;
    this.changed.raise();
  }

  setRefusal(refusal: Error | undefined): void {
    this.refusal = refusal;
    this.changed.raise();
  }

  clear(): void {
    this.entries = [];
    this.dropped = 0;
    this.gap = false;
    this.changed.raise();
  }
}
