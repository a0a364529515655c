// Trials as the ConfigMBean sees them. The rest of this folder is loaded only when it is needed.
import type { ConfigAccess } from '../access';
import type { Trial, TrialPlan } from '../trial-types';
import type { Change } from '../types';

/** It never holds a configuration's value. */
export interface TrialEvent extends Pick<Trial, 'id' | 'pid' | 'state' | 'step' | 'user' | 'reason'> {
  readonly type: `trial.${'started' | 'step' | Exclude<Trial['state'], 'running'>}`;
  readonly message: string;
}

export interface TrialCalls {
  start(access: ConfigAccess, pid: string, change: Change, plan: TrialPlan): Promise<Trial>;
  commit(access: ConfigAccess, pid: string): Promise<Trial>;
  abort(access: ConfigAccess, pid: string): Promise<Trial>;
  list(access: ConfigAccess): Promise<Trial[]>;
  /** The PIDs that are on trial. */
  running(): string[];
}

/** The trials as one caller may see and change them. */
export interface ManagedTrials {
  start(pid: string, change: Change, plan: TrialPlan): Promise<Trial>;
  commit(pid: string): Promise<Trial>;
  abort(pid: string): Promise<Trial>;
  list(): Trial[] | Promise<Trial[]>;
  /** Those that run, or that this process has seen end so. */
  count(state: Trial['state']): number;
}

type Opener = (announce: (event: TrialEvent) => void) => Promise<TrialCalls>;

/** Opens the trials at their first use. */
export class LazyTrials {
  onEvent: (event: TrialEvent) => void = () => {};
  /** How many have ended, by state and PID. */
  readonly #ended = new Map<Trial['state'], Map<string, number>>();
  #provide!: (opener: Opener) => void;
  readonly #opener = new Promise<Opener>((resolve) => (this.#provide = resolve));
  #opening: Promise<TrialCalls> | undefined;
  #open: TrialCalls | undefined;

  /** Until now, calls have waited for the agent to become a member. */
  provide(opener: Opener): void {
    this.#provide(opener);
  }

  open(): Promise<TrialCalls> {
    return (this.#opening ??= this.#opener.then(
      async (opener) => (this.#open = await opener((event) => this.#take(event))),
    ));
  }

  as(access: ConfigAccess): ManagedTrials {
    return {
      start: async (pid, change, plan) => (await this.open()).start(access, pid, change, plan),
      commit: async (pid) => (await this.open()).commit(access, pid),
      abort: async (pid) => (await this.open()).abort(access, pid),
      list: () => this.#opening?.then((trials) => trials.list(access)) ?? [],
      count: (state) => {
        if (state === 'running')
          return this.#open?.running().filter((pid) => access.mayRead(pid)).length ?? 0;
        return [...(this.#ended.get(state) ?? [])].reduce(
          (sum, [pid, count]) => (access.mayRead(pid) ? sum + count : sum),
          0,
        );
      },
    };
  }

  #take(event: TrialEvent): void {
    const { state, pid } = event;
    if (state !== 'running') {
      const counts = this.#ended.get(state) ?? new Map<string, number>();
      this.#ended.set(state, counts.set(pid, (counts.get(pid) ?? 0) + 1));
    }
    this.onEvent(event);
  }
}
