import { BoundedMap } from './bounded-map';
import { printable } from './printable';
import { contain, messageOf } from './thrown';

/** Where the agent logs. `console`, pino and winston all fit. */
export interface Logger {
  /** Something failed, such as reading a file. */
  error(message: string): void;
  /** Something deserves a look, but the agent carries on. */
  warn(message: string): void;
  /** An ordinary event, such as a renewed certificate. */
  info(message: string): void;
  /** Detail for finding a fault. */
  debug(message: string): void;
}

const LOG_LEVELS = ['off', 'error', 'warn', 'info', 'debug'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

const REPEAT_AFTER_MS = 60_000;

/** The agent's log: one printable line a message, to the host's logger or to standard error. */
export class AgentLog implements Logger {
  level: LogLevel;
  #sink: Logger | undefined;
  #toldOfFailure = false;
  /** When each recent debug message was written. */
  readonly #debugged = new BoundedMap<string, number>(256);

  constructor(sink?: Logger) {
    this.#sink = sink;
    // A host's logger has a level of its own, so it is offered everything.
    this.level = sink ? 'debug' : 'info';
  }

  /** Logs to `sink`, until the returned function is called. */
  redirect(sink: Logger): () => void {
    const before = this.#sink;
    this.#sink = sink;
    return () => (this.#sink = before);
  }

  error(message: string): void {
    this.#write('error', message);
  }

  warn(message: string): void {
    this.#write('warn', message);
  }

  info(message: string): void {
    this.#write('info', message);
  }

  /** A retry can fail many times a second, and some loggers, such as Nest's, print this level by default. */
  debug(message: string): void {
    if (this.level !== 'debug') return;
    const now = performance.now();
    if (now - (this.#debugged.get(message) ?? -Infinity) < REPEAT_AFTER_MS) return;
    this.#debugged.set(message, now);
    this.#write('debug', message);
  }

  #write(level: keyof Logger, message: string): void {
    if (LOG_LEVELS.indexOf(level) > LOG_LEVELS.indexOf(this.level)) return;
    const line = printable(message);
    const sink = this.#sink;
    // A logger that fails must not fail the work that it reports.
    contain(() => (sink ? sink[level](line) : toStandardError(level, line)), this.#sinkFailed);
  }

  readonly #sinkFailed = (thrown: unknown): void => {
    if (this.#toldOfFailure) return;
    this.#toldOfFailure = true;
    const line = `The logger of mbean-agent failed, and may be losing messages: ${messageOf(thrown)}`;
    contain(
      () => toStandardError('error', printable(line)),
      () => {},
    );
  };
}

function toStandardError(level: keyof Logger, line: string): void {
  // `console` ignores a closed pipe, where a bare write would end the host.
  console.error('%s', `${new Date().toISOString()} ${level.toUpperCase().padEnd(5)} ${line}`);
}
