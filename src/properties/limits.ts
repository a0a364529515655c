import { FormatError } from './format-error';

export const MAX_FILE_BYTES = 4 * 1024 * 1024;
const MAX_KEYS = 100_000;
export const MAX_PLACEHOLDER_DEPTH = 64;
const MAX_JSON_DEPTH = 64;
/** Each has a node in memory while the file is read. */
const MAX_JSON_VALUES = 300_000;
/** Characters in all the values of one file, once their placeholders are replaced. */
export const MAX_EXPANDED_LENGTH = 4 * 1024 * 1024;

export function checkFileSize(bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw new FormatError('a file may hold at most 4 MiB');
}

export function checkKeyCount(keys: number, line: number | null = null): void {
  if (keys > MAX_KEYS) throw new FormatError('a file may hold at most 100,000 keys', line);
}

export function checkJsonSize(values: number, depth: number, line: number): void {
  if (depth > MAX_JSON_DEPTH) throw new FormatError('JSON may be nested at most 64 deep', line);
  if (values > MAX_JSON_VALUES) throw new FormatError('a JSON file may hold at most 300,000 values', line);
}
