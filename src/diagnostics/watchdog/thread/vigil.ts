// Decides when a stall begins and ends.
import { type Heartbeat, now } from '../heartbeat';
import type { Sample } from '../messages';
import { REWRITE_MS } from '../record';
import type { Frame, StallKind } from '../stall';
import type { Clock } from './clock';
import { askDebugger } from './debugger';
import type { Evidence, OpenStall } from './evidence';
import type { Probe } from './probe';
import { originalFrames } from './source-maps';

/** During a stall, a thread that oversleeps by less than this is more likely short of a core than suspended. */
const STALLED_SLACK_MS = 1000;

/** Running JavaScript is interrupted within this time, unless it waits for a core. */
const AT_ONCE_MS = 5;

/** A moment, with the clock's count of suspended time then. */
interface Moment {
  readonly at: number;
  readonly suspended: number;
}

export class Vigil {
  readonly #heartbeat: Heartbeat;
  readonly #clock: Clock;
  readonly #probe: Probe;
  readonly #evidence: Evidence;
  #stopping = false;

  constructor(heartbeat: Heartbeat, clock: Clock, probe: Probe, evidence: Evidence) {
    this.#heartbeat = heartbeat;
    this.#clock = clock;
    this.#probe = probe;
    this.#evidence = evidence;
  }

  async run(): Promise<void> {
    const { threshold } = this.#heartbeat;
    const clock = this.#clock;
    // What came before this thread ran might have been a suspension.
    let since = this.#moment(Math.max(this.#heartbeat.due, now()));
    let due = this.#heartbeat.due;
    while (!this.#stopping) {
      const { suspended } = clock;
      // With the longest sleep, a suspension that goes unnoticed is still shorter than the threshold.
      clock.slack = threshold / 2;
      await clock.sleep(Math.max(1, Math.min(threshold / 4, threshold - this.#elapsed(since))));
      if (due !== this.#heartbeat.due) since = { at: (due = this.#heartbeat.due), suspended };
      if (clock.suspended > suspended) since = this.#moment(Math.max(due, now()));
      if (this.#elapsed(since) < threshold || this.#stopping) continue;
      clock.slack = Math.max(clock.slack, STALLED_SLACK_MS);
      await this.#follow(due, since);
      since = this.#moment(now());
    }
  }

  /** The main thread beats before it asks for this, so a stall under way ends as usual. */
  stop(): void {
    this.#stopping = true;
    this.#clock.wake();
  }

  /** Resolves once the beat that was `due` has come, or the event loop is seen to run without it. */
  async #follow(due: number, since: Moment): Promise<void> {
    const heartbeat = this.#heartbeat;
    const probe = this.#probe;
    const isBlocked = (): boolean => heartbeat.due === due;
    const pause = (): Promise<void> => this.#clock.sleep(heartbeat.period);

    const finding = await probe.ask();
    const sample = typeof finding === 'string' ? undefined : finding;
    if (sample?.frames?.length === 0 && isBlocked()) return;
    if (sample && (await isAtBreakpoint(sample))) {
      while (isBlocked()) await pause();
      return;
    }
    // A sample from after the next beat shows other code.
    const isStale = sample && !isBlocked() && sample.at >= heartbeat.resumed - 1;
    let stall = await this.#open(since, isStale ? 'unknown' : finding);
    let isFirst = true;
    /** Since when every sample has found JavaScript. */
    let returned: number | undefined;

    for (let written = now(); isBlocked(); await pause()) {
      if (now() - written >= REWRITE_MS) {
        written = now();
        stall.update(this.#elapsed(since));
      }
      if (stall.hasStack || !probe.answeredAt) continue;
      // The call that gave no stack has returned. JavaScript may now block for another threshold.
      returned ??= probe.answeredAt;
      const askedAt = now();
      const next = await probe.ask();
      if (typeof next === 'string' || !showsJavaScript(next, askedAt)) {
        returned = undefined;
        continue;
      }
      if (now() - returned < heartbeat.threshold || (await isAtBreakpoint(next))) continue;
      if (!isBlocked()) break;
      // That is a stall of its own, so that its stack is not taken for the call's.
      stall.end(this.#elapsed(since, returned));
      since = this.#moment(returned);
      stall = await this.#open(since, next);
      isFirst = false;
    }
    const duration = this.#elapsed(since, heartbeat.resumed) + (isFirst ? heartbeat.lead : 0);
    stall.end(Math.max(heartbeat.threshold, duration));
  }

  async #open(since: Moment, finding: Sample | StallKind): Promise<OpenStall> {
    let kind: StallKind = typeof finding === 'string' ? finding : 'unknown';
    let stack: Frame[] = [];
    if (typeof finding !== 'string' && finding.frames?.length) {
      kind = finding.inRegExp ? 'regexp' : 'javascript';
      stack = await originalFrames(finding.frames);
    }
    const began = new Date(Date.now() - (now() - since.at));
    return this.#evidence.open(began, this.#elapsed(since), kind, stack);
  }

  #moment(at: number): Moment {
    return { at, suspended: this.#clock.suspended };
  }

  /** Without the time for which the process was suspended. */
  #elapsed(since: Moment, until = now()): number {
    return until - since.at - (this.#clock.suspended - since.suspended);
  }
}

/** A short native call can end in time for a prompt answer, which then comes with a delay and from Node's own code. */
function showsJavaScript({ frames, at }: Sample, askedAt: number): boolean {
  return !!frames?.[0] && !(frames[0].file.startsWith('node:') && at - askedAt > AT_ONCE_MS);
}

async function isAtBreakpoint({ debuggable }: Sample): Promise<boolean> {
  return debuggable && (await askDebugger()).paused;
}
