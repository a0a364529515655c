// The main thread's side of a running watchdog. Loaded only once the setting asks for one.
import { randomUUID } from 'node:crypto';
import { performance } from 'node:perf_hooks';
import { clearInterval, clearTimeout, setInterval, setTimeout } from 'node:timers';
import { runInThisContext } from 'node:vm';
import { isMainThread, Worker } from 'node:worker_threads';
import type { Logger } from '../../base/logger';
import { messageOf } from '../../base/thrown';
import { THIS_PROCESS } from '../../state/process-mark';
import { Heartbeat } from './heartbeat';
import type { FromThread, ThreadData, ToThread } from './messages';
import { createSampler, EXPRESSION_NAME } from './sampler';
import type { Stall } from './stall';

/** How long the thread has to finish a record when it is told to stop. */
const STOP_MS = 3000;

export interface WatcherOptions {
  readonly stateFolder: string | undefined;
  readonly log: Logger;
  /** This process's name in its group. A cluster's primary gets its name late. */
  worker(this: void): string | null;
  onStall(this: void, stall: Stall): void;
}

export class Watcher {
  readonly #heartbeat: Heartbeat;
  readonly #thread: Worker;
  readonly #exited: Promise<void>;
  readonly #options: WatcherOptions;
  #running = true;
  #idle = performance.nodeTiming.idleTime;
  #worker: string | null;

  /** Throws if this process may not or cannot have one. */
  constructor(threshold: number, options: WatcherOptions) {
    // A thread's inspector reaches only the main thread, whose stack would be the wrong one.
    if (!isMainThread) throw new Error('the agent is not on the main thread');
    // Its thread would get no inspector, and would not be bound by the permissions.
    if ('permission' in process) throw new Error("the process runs under Node's permission model");
    const sample = createSampler();
    const { stateFolder, log } = options;
    this.#options = options;
    this.#worker = options.worker();
    this.#heartbeat = new Heartbeat(threshold);
    this.#heartbeat.beat(0);

    const key = `mbean-agent.watchdog.${randomUUID()}`;
    const workerData: ThreadData = {
      threshold,
      memory: this.#heartbeat.memory,
      expression: `this[Symbol.for('${key}')]?.()\n//# sourceURL=${EXPRESSION_NAME}`,
      stateFolder,
      mark: THIS_PROCESS,
      worker: this.#worker,
    };
    // As text, so that a bundle needs no second file. With no flags and no environment, it runs no preloaded module.
    this.#thread = new Worker((require('./thread.json') as { source: string }).source, {
      eval: true,
      name: 'mbean-agent watchdog',
      workerData,
      execArgv: [],
      env: {},
      stdout: true,
      stderr: true,
      resourceLimits: { maxYoungGenerationSizeMb: 1 },
    });
    // The inspector sees the real global object, which under Jest is not ours.
    const global = runInThisContext('globalThis') as object;
    const value = (): void => this.#send({ sample: sample() });
    Reflect.defineProperty(global, Symbol.for(key), { value, configurable: true });
    const timer = setInterval(() => this.#beat(), this.#heartbeat.period).unref();

    this.#thread.on('message', (message: FromThread) =>
      'ended' in message ? options.onStall(message.ended) : log.warn(message.warning),
    );
    this.#thread.on('error', (error) => log.error(`The watchdog has stopped: ${messageOf(error)}`));
    this.#exited = new Promise((resolve) =>
      this.#thread.once('exit', () => {
        this.#running = false;
        clearInterval(timer);
        Reflect.deleteProperty(global, Symbol.for(key));
        resolve();
      }),
    );
    // After the listener for messages, which would undo it.
    this.#thread.unref();
  }

  /** Undefined once its thread has ended. */
  get threshold(): number | undefined {
    return this.#running ? this.#heartbeat.threshold : undefined;
  }

  /** A stall that has just ended is still reported. */
  async stop(): Promise<void> {
    this.#beat();
    this.#send({ stop: true });
    const timer = setTimeout(() => void this.#thread.terminate(), STOP_MS);
    this.#thread.ref();
    await this.#exited;
    clearTimeout(timer);
  }

  #beat(): void {
    const { idleTime } = performance.nodeTiming;
    this.#heartbeat.beat(idleTime - this.#idle);
    this.#idle = idleTime;
    const worker = this.#options.worker();
    if (worker !== this.#worker) this.#send({ worker: (this.#worker = worker) });
  }

  #send(message: ToThread): void {
    this.#thread.postMessage(message);
  }
}
