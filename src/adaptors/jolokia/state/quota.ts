/** Something of which each user may hold only so much, and all users together only so much more. */
export class Quota {
  readonly #mostEach: () => number;
  readonly #held = new Map<string, number>();
  #total = 0;

  /** All users together may hold as much as this many users who are at their limit. */
  static readonly FULL_USERS = 8;

  constructor(mostEach: () => number) {
    this.#mostEach = mostEach;
  }

  /** False if there is not that much left, and then nothing is taken. */
  take(user: string, amount = 1): boolean {
    const held = (this.#held.get(user) ?? 0) + amount;
    const most = this.#mostEach();
    if (held > most || this.#total + amount > most * Quota.FULL_USERS) return false;
    this.#held.set(user, held);
    this.#total += amount;
    return true;
  }

  giveBack(user: string, amount = 1): void {
    const held = (this.#held.get(user) ?? 0) - amount;
    if (held > 0) this.#held.set(user, held);
    else this.#held.delete(user);
    this.#total -= amount;
  }
}
