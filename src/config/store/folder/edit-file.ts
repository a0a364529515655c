// Reading and writing a single file as an agent does, for commands that work without one.
import { basename, dirname, resolve } from 'node:path';
import { realDisk } from './disk';
import { MemoryJournal } from './journal';
import { Locks } from './locks';
import { takeSnapshot } from './snapshot';
import { Tracker } from './tracker';
import { Writer } from './writer';

const ignore = (): void => {};

/** Undefined unless this is a regular file. */
export function readRegularFile(path: string): Buffer | undefined {
  const { bytes, unreadable } = takeSnapshot(realDisk, path);
  if (unreadable) throw new Error(`Cannot read ${path}: ${unreadable}`);
  return bytes ?? undefined;
}

/** `edit` gets no bytes for a missing file, and runs again if the file changes meanwhile. A new file is private. */
export async function editFile(path: string, edit: (bytes?: Buffer) => Uint8Array): Promise<void> {
  const [folder, name] = [dirname(resolve(path)), basename(path)];
  realDisk.mkdir(folder);
  const journal = new MemoryJournal(1);
  const tracker = new Tracker(
    realDisk,
    folder,
    () => journal,
    { changed: ignore, trouble: ignore },
    () => false,
  );
  const locks = new Locks(realDisk, undefined);
  const log = { error: ignore, warn: ignore, info: ignore, debug: ignore };
  const writer = new Writer(realDisk, tracker, journal, {
    folder,
    spareFolder: undefined,
    newMode: 0o600,
    locks,
    log,
  });
  // The writer would report the caller's own refusal as a failure of the disk.
  let refusal: Error | undefined;
  try {
    await writer.write(name, () => {
      const { bytes, unreadable } = tracker.files.get(name)?.file ?? {};
      if (unreadable) throw new Error(unreadable);
      try {
        return {
          drafts: [{ bytes: edit(bytes ? Buffer.from(bytes) : undefined), user: null }],
          preserve: false,
        };
      } catch (error) {
        refusal = error as Error;
        return undefined;
      }
    });
  } finally {
    tracker.close();
    writer.close();
    locks.close();
  }
  if (refusal) throw refusal;
}
