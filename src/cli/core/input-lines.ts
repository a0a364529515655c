import type { Readable } from 'node:stream';
import { TextDecoder } from 'node:util';
import { usageError } from './failure';

/** Well past the largest message that an agent takes by default. */
const LONGEST_LINE = 16 * 2 ** 20;

/**
 * The lines of piped text, each as soon as it is whole. It is UTF-8, or UTF-16 with a byte-order mark. Other
 * bytes are refused, because a guess would end up in a configuration.
 */
export async function* linesOf(input: Readable): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let unfinished = '';
  let afterReturn = false;
  for await (const chunk of input as AsyncIterable<Buffer>) {
    decoder ??= new TextDecoder({ 0xff: 'utf-16le', 0xfe: 'utf-16be' }[chunk[0]!] ?? 'utf-8', {
      fatal: true,
    });
    const text = decode(decoder, chunk);
    const lines: string[] = (afterReturn ? text.replace(/^\n/, '') : text).split(/\r\n?|\n/);
    if (text) afterReturn = text.endsWith('\r');
    lines[0] = unfinished + lines[0]!;
    unfinished = lines.pop()!;
    if (unfinished.length > LONGEST_LINE) throw usageError('A line of the input is longer than 16 MiB');
    yield* lines;
  }
  if (decoder) unfinished += decode(decoder);
  if (unfinished) yield unfinished;
}

function decode(decoder: TextDecoder, chunk?: Buffer): string {
  try {
    const text = decoder.decode(chunk, { stream: chunk !== undefined });
    if (!text.includes('\0')) return text;
  } catch {
    // The same answer as for NUL bytes.
  }
  throw usageError('The input is not UTF-8 text; save it as UTF-8');
}
