/** A file that cannot be read, or a value that it cannot hold. The message never contains a value. */
export class FormatError extends Error {
  override readonly name = 'FormatError';
  /** Counted from 1. Null when the fault is in no one line. */
  readonly line: number | null;

  constructor(message: string, line: number | null = null) {
    super(message);
    this.line = line;
  }
}
