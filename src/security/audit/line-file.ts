import { closeSync, fstatSync, openSync, writeSync } from 'node:fs';
import { quietly, readAt, realDisk, withFile } from '../../config/store/folder/disk';

/** An open file to which several processes append lines. A line that is cut short spoils no other. */
export class LineFile {
  readonly ino: number;
  readonly #path: string;
  readonly #fd: number;
  /** Where the last whole line from here ended. */
  #end = 0;

  constructor(path: string) {
    this.#path = path;
    this.#fd = openSync(path, 'a', 0o600);
    this.ino = fstatSync(this.#fd).ino;
  }

  /** `size` is the file's, just now. Throws unless all of the line was written. */
  append(line: string, size: number): void {
    const start = size > 0 && size !== this.#end && this.#endsInFragment(size) ? '\n' : '';
    const bytes = Buffer.from(`${start}${line}\n`);
    // One write to a file opened for appending, so that lines of different processes never mix.
    const written = writeSync(this.#fd, bytes);
    if (written < bytes.length) {
      quietly(() => this.#blank(bytes.subarray(start.length, written), size + start.length));
      throw new Error('there is no room for a whole entry');
    }
    this.#end = size + written;
  }

  close(): void {
    closeSync(this.#fd);
  }

  /** Spaces after a line end are a blanked fragment, and harm no JSON that follows them. */
  #endsInFragment(size: number): boolean {
    const from = Math.max(0, size - 4096);
    const tail = quietly(() =>
      withFile(realDisk, this.#path, 'r', (fd) => readAt(realDisk, fd, from, size - from)),
    );
    return tail !== undefined && tail.subarray(tail.lastIndexOf('\n') + 1).some((byte) => byte !== 0x20);
  }

  /** Cutting the fragment off instead could take another process's line with it. */
  #blank(fragment: Buffer, position: number): void {
    withFile(realDisk, this.#path, 'r+', (fd) => {
      if (readAt(realDisk, fd, position, fragment.length).equals(fragment))
        writeSync(fd, ' '.repeat(fragment.length), position);
    });
  }
}
