import { now } from '../heartbeat';

/** Sleeps, and notices when the whole process stood still meanwhile: stopped by a signal, frozen or asleep. */
export class Clock {
  /** All the time for which this thread has overslept by more than `slack`. */
  suspended = 0;
  slack = Infinity;
  #wake: (() => void) | undefined;

  sleep(milliseconds: number): Promise<void> {
    const due = now() + milliseconds;
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#wake = undefined;
        const late = now() - due;
        if (late > this.slack) this.suspended += late;
        resolve();
      };
      const timer = setTimeout(wake, milliseconds);
      this.#wake = wake;
    });
  }

  /** Ends the sleep that is under way. */
  wake(): void {
    this.#wake?.();
  }
}
