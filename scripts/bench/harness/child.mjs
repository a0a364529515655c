import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

const ANSWER_WITHIN_MS = 120_000;
const END_WITHIN_MS = 10_000;

/** A process that takes a line `command argument` and answers with a line of JSON. It ends when its input does. */
export class Child {
  #label;
  #process;
  #lines;
  #ended;
  #stopSignal;
  #lastWords = '';

  /** `stopSignal` is for a program that does not watch its input. */
  constructor(label, command, args, { env, stopSignal }) {
    this.#label = label;
    this.#stopSignal = stopSignal;
    const child = (this.#process = spawn(command, args, { env }));
    this.#lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    const remember = (text) => (this.#lastWords = (this.#lastWords + String(text)).slice(-2000));
    child.stderr.on('data', remember);
    child.on('error', remember);
    // A write to a process that has ended shows as its missing answer.
    child.stdin.on('error', () => {});
    this.#ended = new Promise((resolve) => child.once('close', resolve));
  }

  get pid() {
    return this.#process.pid;
  }

  async nextLine() {
    const timer = setTimeout(() => {
      this.#lastWords += `\nKilled after ${ANSWER_WITHIN_MS / 1000} s of silence`;
      this.#process.kill('SIGKILL');
    }, ANSWER_WITHIN_MS);
    const { value, done } = await this.#lines.next();
    if (done) await this.#ended;
    clearTimeout(timer);
    if (done) throw new Error(`${this.#label} ended without an answer\n${this.#lastWords.trim()}`);
    return value;
  }

  async ask(command, argument = null) {
    this.#process.stdin.write(`${command} ${JSON.stringify(argument)}\n`);
    return JSON.parse(await this.nextLine());
  }

  async stop() {
    if (this.#stopSignal) this.#process.kill(this.#stopSignal);
    this.#process.stdin.end();
    const timer = setTimeout(() => this.#process.kill('SIGKILL'), END_WITHIN_MS);
    await this.#ended;
    clearTimeout(timer);
  }
}
