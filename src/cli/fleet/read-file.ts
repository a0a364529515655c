import { realDisk } from '../../config/store/folder/disk';
import { takeSnapshot } from '../../config/store/folder/snapshot';

/** Reads as an agent does, so within its size limit. Undefined unless this is a regular file. */
export function readRegularFile(path: string): Uint8Array | undefined {
  const { bytes, unreadable } = takeSnapshot(realDisk, path);
  if (unreadable) throw new Error(unreadable);
  return bytes ?? undefined;
}
