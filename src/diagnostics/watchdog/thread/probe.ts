// Asks the main thread for its stack. V8 interrupts JavaScript and regular expressions for an inspector's message, so
// nothing is ever paused. Native code is not interrupted: its answer comes when the call has returned, from other code.
import { readFileSync } from 'node:fs';
import { Session } from 'node:inspector';
import { now } from '../heartbeat';
import type { Sample } from '../messages';
import type { Clock } from './clock';

const LOOK_MS = 10;
/** An answer is late once the main thread has been seen asleep this often, or has computed for this long. */
const MOST_SLEEPING_LOOKS = 3;
const MOST_CPU_MS = 80;
/** It is also late after this time. Linux tells when a thread merely waits for a core, so there it may be long. */
const PATIENCE_MS = { withState: 3000, withoutState: 150 };
/** The unit of the times in /proc, on every architecture that Node supports. */
const TICK_MS = 10;

export type Finding = Sample | 'syscall' | 'native' | 'unknown';

export class Probe {
  /** When the last answer was given, whether it was prompt or late. Undefined while one is owed. */
  answeredAt: number | undefined = 0;
  readonly #expression: string;
  readonly #clock: Clock;
  #sample: Sample | undefined;

  constructor(expression: string, clock: Clock) {
    this.#expression = expression;
    this.#clock = clock;
  }

  receive(sample: Sample): void {
    this.#sample = sample;
    this.answeredAt = sample.at;
    this.#clock.wake();
  }

  /** A prompt sample, or else why there is none. */
  async ask(): Promise<Finding> {
    const clock = this.#clock;
    const first = mainThreadState();
    const deadline = now() - clock.suspended + PATIENCE_MS[first ? 'withState' : 'withoutState'];
    this.#sample = undefined;
    if (!this.#post()) return 'unknown';
    const askedAt = now();
    for (let sleeping = 0; ;) {
      await clock.sleep(LOOK_MS);
      const state = first && mainThreadState();
      const computed = state && state.cpu - first.cpu > MOST_CPU_MS;
      const sample = this.#sample as Sample | undefined;
      // If this thread was slow to look, the computing may have come after a prompt answer.
      if (sample && (!computed || sample.at - askedAt < MOST_CPU_MS)) return sample;
      if (state?.asleep && ++sleeping >= MOST_SLEEPING_LOOKS) return 'syscall';
      if (computed || now() - clock.suspended > deadline) return 'native';
    }
  }

  /** The session is closed at once. One that is open when the process exits makes Node print that it waits for a debugger. */
  #post(): boolean {
    try {
      const session = new Session();
      session.connectToMainThread();
      session.post('Runtime.evaluate', { expression: this.#expression, silent: true, disableBreaks: true });
      session.disconnect();
    } catch {
      return false;
    }
    this.answeredAt = undefined;
    return true;
  }
}

/** Undefined without Linux's /proc. The main thread's id is that of the process. */
function mainThreadState(): { asleep: boolean; cpu: number } | undefined {
  try {
    const text = readFileSync(`/proc/self/task/${process.pid}/stat`, 'latin1');
    // The name comes second, and may hold spaces. The state is the 3rd field, and the CPU times the 14th and 15th.
    const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
    return {
      asleep: fields[0] === 'S' || fields[0] === 'D',
      cpu: (Number(fields[11]) + Number(fields[12])) * TICK_MS,
    };
  } catch {
    return undefined;
  }
}
