import { printable } from '../../base/printable';
import { codeOf } from '../../base/thrown';
import type { Host } from './host';

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;
const BAR_WIDTH = 20;

/** Text, or text with a style that shows where there is colour. */
export type Span = string | readonly [style: keyof typeof STYLES, text: string];

interface Sink {
  readonly terminal: boolean;
  readonly colour: boolean;
  /** Aborts when nobody reads any more. */
  readonly closed: AbortSignal;
  writeLine(line: string): void;
  /** Replaces the line that the cursor is on. It does nothing but on a terminal. */
  redraw(text: string): void;
}

/** All that the command prints passes here, so that no text of an agent can control a terminal. */
export class Output {
  /** Why writing failed, if it was not a closed pipe. */
  failure: Error | undefined;
  readonly #sink: Sink;

  private constructor(sink: Sink) {
    this.#sink = sink;
  }

  static to(stream: Host['stdout'], env: NodeJS.ProcessEnv): Output {
    const closing = new AbortController();
    const terminal = stream.isTTY === true;
    const fail = (error: Error): void => {
      if (!closing.signal.aborted && codeOf(error) !== 'EPIPE') output.failure = error;
      closing.abort();
    };
    const output = new Output({
      terminal,
      colour: terminal && !env.NO_COLOR && env.TERM !== 'dumb',
      closed: closing.signal,
      writeLine(line) {
        if (closing.signal.aborted) return;
        stream.write(`${line}\n`);
        if (stream.errored) fail(stream.errored);
      },
      redraw(text) {
        if (terminal && env.TERM !== 'dumb' && !closing.signal.aborted) stream.write(`\r${text}\x1b[K`);
      },
    });
    stream.on('error', fail);
    return output;
  }

  get terminal(): boolean {
    return this.#sink.terminal;
  }

  get closed(): AbortSignal {
    return this.#sink.closed;
  }

  /** An output whose lines, without colour, go to a filter that writes to this one. */
  through(writeLine: (line: string) => void): Output {
    return new Output({ ...this.#sink, colour: false, writeLine });
  }

  line(...spans: Span[]): void {
    const paint = (span: Span): string => {
      if (typeof span === 'string') return printable(span);
      return this.#sink.colour ? `\x1b[${STYLES[span[0]]}m${printable(span[1])}\x1b[0m` : printable(span[1]);
    };
    this.#sink.writeLine(spans.map(paint).join(''));
  }

  /** On a terminal, a bar for a `share` from 0 to 1. Call `endProgress` before the next line. */
  progress(label: string, share: number): void {
    const bar = '#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
    this.#sink.redraw(`${printable(label)} [${bar}] ${Math.floor(share * 100)}%`);
  }

  endProgress(): void {
    this.#sink.redraw('');
  }

  /** In a pipe, a value that stands alone keeps its line feeds and tabs, so that `$(mbean get …)` gives it. */
  value(text: string): void {
    if (this.terminal) return this.line(text);
    for (const line of text.split('\n')) this.#sink.writeLine(line.split('\t').map(printable).join('\t'));
  }

  /** Indented on a terminal, else one line. */
  json(value: unknown): void {
    for (const line of JSON.stringify(value ?? null, null, this.terminal ? 2 : 0).split('\n'))
      this.line(line);
  }

  /** Aligned columns. */
  table(rows: readonly (readonly Span[])[], indent = ''): void {
    const widthOf = (span: Span): number => printable(typeof span === 'string' ? span : span[1]).length;
    const widths: number[] = [];
    for (const row of rows) {
      row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, widthOf(cell))));
    }
    for (const row of rows) {
      const last = row.findLastIndex((cell) => widthOf(cell) > 0);
      const cells = row
        .slice(0, last + 1)
        .flatMap((cell, column) =>
          column === last ? [cell] : [cell, ' '.repeat(widths[column]! - widthOf(cell) + 2)],
        );
      this.line(indent, ...cells);
    }
  }
}
