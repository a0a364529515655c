import { FormatError } from './format-error';

export const MAX_FILE_BYTES = 4 * 1024 * 1024;
const MAX_KEYS = 100_000;
export const MAX_PLACEHOLDER_DEPTH = 64;
/** Characters in all the values of one file, once their placeholders are replaced. */
export const MAX_EXPANDED_LENGTH = 4 * 1024 * 1024;

export function checkFileSize(bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw new FormatError('a file may hold at most 4 MiB');
}

export function checkKeyCount(keys: number, line: number | null = null): void {
  if (keys > MAX_KEYS) throw new FormatError('a file may hold at most 100,000 keys', line);
}
