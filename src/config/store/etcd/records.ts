// The values of `heads/` and `past/`. Anyone may have written them, so a reader gives undefined for nonsense.
import { deflateSync, inflateSync } from 'node:zlib';
import { MAX_FILE_BYTES } from '../../../properties/limits';
import type { Version } from '../store';

/** A write carries its bytes twice, so a large file's second copy is deflated to fit etcd's request limit. */
const DEFLATE_FROM = 32 * 1024;

export type Stamp = Omit<Version, 'bytes'>;

/** The newest entry of a file's history. */
export interface Head {
  /** Its number in `past/`. */
  readonly sequence: number;
  /** The etcd revision that gave the file this state. It is left out where that is the head's own. */
  readonly at?: number;
  readonly deleted: boolean;
  readonly stamp: Stamp;
  /** The states that the same transaction passed through, so that every member can announce each. */
  readonly earlier: readonly Version[];
}

export function encodeHead({ sequence, at, deleted, stamp, earlier }: Head): Buffer {
  return Buffer.from(
    JSON.stringify({ sequence, at, deleted, ...stampOf(stamp), earlier: earlier.map(toJson) }),
  );
}

export function decodeHead(value: Buffer, writtenAt: number): Required<Head> | undefined {
  try {
    const json = JSON.parse(value.toString());
    const { sequence, at = writtenAt, deleted, earlier } = json;
    if (!Number.isSafeInteger(sequence) || sequence < 0 || !(at <= writtenAt)) return undefined;
    return { sequence, at, deleted: deleted === true, stamp: stampOf(json), earlier: earlier.map(fromJson) };
  } catch {
    return undefined;
  }
}

/** A line of JSON, then the file's bytes. */
export function encodePast(version: Version): Buffer {
  const bytes = version.bytes ?? Buffer.alloc(0);
  const content = !version.bytes ? 'none' : bytes.length < DEFLATE_FROM ? 'plain' : 'zlib';
  const line = `${JSON.stringify({ ...stampOf(version), content })}\n`;
  return Buffer.concat([Buffer.from(line), content === 'zlib' ? deflateSync(bytes, { level: 1 }) : bytes]);
}

export function decodePast(value: Buffer): Version | undefined {
  try {
    const end = value.indexOf('\n');
    const json = JSON.parse(value.toString('utf8', 0, end));
    const rest = value.subarray(end + 1);
    const bytes = json.content === 'zlib' ? inflateSync(rest, { maxOutputLength: 4 * MAX_FILE_BYTES }) : rest;
    return { ...stampOf(json), bytes: json.content === 'none' ? null : bytes };
  } catch {
    return undefined;
  }
}

export function toJson(version: Version): object {
  return { ...stampOf(version), bytes: version.bytes && Buffer.from(version.bytes).toString('base64') };
}

/** Throws unless this is what `toJson` gives. */
export function fromJson(json: Stamp & { bytes: string | null }): Version {
  return { ...stampOf(json), bytes: json.bytes === null ? null : Buffer.from(json.bytes, 'base64') };
}

function stampOf({ revision, time, user, origin, touched, baseline }: Stamp): Stamp {
  const texts = [revision, time, user ?? '', ...(touched ?? [])];
  if (texts.some((text) => typeof text !== 'string') || !['api', 'file'].includes(origin)) {
    throw new Error('it describes no version');
  }
  return { revision, time, user: user ?? null, origin, touched: touched && [...touched], baseline };
}
