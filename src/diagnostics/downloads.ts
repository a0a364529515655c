import { randomUUID } from 'node:crypto';
import { constants, type FileHandle, open } from 'node:fs/promises';

/** Small enough that encoding one does not hold up the host's event loop. */
const PIECE = 512 * 1024;
const MOST_OPEN = 16;
const IDLE_LIMIT = 60_000;

interface Download {
  readonly file: FileHandle;
  readonly size: number;
  readonly idle: NodeJS.Timeout;
  position: number;
}

/** The files that clients are reading. A handle gives its file once, so each download needs an audited `open`. */
export class Downloads {
  readonly #open = new Map<string, Download>();

  /** The file stays readable if it is then deleted. */
  async open(path: string): Promise<{ handle: string; size: number }> {
    const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW);
    try {
      const { size } = await file.stat();
      if (this.#open.size >= MOST_OPEN)
        throw new Error(`${MOST_OPEN} downloads are under way: try again in a minute`);
      const handle = randomUUID();
      const idle = setTimeout(() => void this.#end(handle), IDLE_LIMIT).unref();
      this.#open.set(handle, { file, size, idle, position: 0 });
      return { handle, size };
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  /** The next piece, in base64. The last one ends the download. */
  async read(handle: string): Promise<string> {
    const download = this.#open.get(handle);
    if (!download) throw new Error('This download has ended, or was idle for a minute: open the file again');
    const { file, size, idle, position } = download;
    const piece = Buffer.alloc(Math.min(PIECE, size - position));
    download.position += piece.length;
    idle.refresh();
    try {
      const { bytesRead } = await file.read(piece, 0, piece.length, position);
      if (bytesRead < piece.length) throw new Error('The file has shrunk since it was opened');
      return piece.toString('base64');
    } finally {
      if (position + piece.length === size) await this.#end(handle);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#open.keys()].map((handle) => this.#end(handle)));
  }

  async #end(handle: string): Promise<void> {
    const download = this.#open.get(handle);
    this.#open.delete(handle);
    clearTimeout(download?.idle);
    await download?.file.close().catch(() => {});
  }
}
