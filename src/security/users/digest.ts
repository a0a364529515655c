import { createHash } from 'node:crypto';
import type { Properties } from '../../config/types';
import { quoted } from '../../base/printable';

/** How Karaf's digests are stored: the `encryption.*` keys of `org.apache.karaf.jaas.cfg`. */
export interface DigestSettings {
  readonly enabled: boolean;
  readonly prefix: string;
  readonly suffix: string;
  /** Node's name for it. Undefined if it is not stated, and then a digest's length tells. */
  readonly algorithm: string | undefined;
  /** Undefined if it is not stated, and then a digest's characters tell. */
  readonly encoding: 'hex' | 'base64' | undefined;
  /** Why no digest can be checked, if so. */
  readonly problem: string | undefined;
}

const MARK = '{CRYPT}';
const ALGORITHM_BY_LENGTH = new Map([
  [16, 'md5'],
  [20, 'sha1'],
  [28, 'sha224'],
  [32, 'sha256'],
  [48, 'sha384'],
  [64, 'sha512'],
]);

/** `onFault` hears of each bad value. Those of `secretKeys` are not quoted. */
export function digestSettings(
  properties: Readonly<Properties> = {},
  secretKeys?: ReadonlySet<string>,
  onFault?: (key: string, message: string) => void,
): DigestSettings {
  const setting = (name: string): string | undefined => properties[`encryption.${name}`]?.toString().trim();
  let problem: string | undefined;
  const unsupported = (name: string, allowed: string): void => {
    const key = `encryption.${name}`;
    const given = secretKeys?.has(key) ? '' : `, not ${quoted(setting(name)!)}`;
    const message = `${key} must be ${allowed}${given}, so users with a digest cannot log in`;
    problem ??= message;
    onFault?.(key, message);
  };
  const stated = setting('algorithm')?.toLowerCase().replace('-', '').replace(/^sha$/, 'sha1') || undefined;
  // A bcrypt hash describes itself, and is no digest.
  const algorithm = stated === 'bcrypt' ? undefined : stated;
  const encoding = setting('encoding')?.toLowerCase().replace('hexadecimal', 'hex') || undefined;
  const known = encoding === 'hex' || encoding === 'base64' ? encoding : undefined;
  const provider = setting('name') || 'basic';
  if (provider !== 'basic' && !(provider === 'spring-security-crypto' && stated === 'bcrypt'))
    unsupported('name', 'basic, or spring-security-crypto with the algorithm bcrypt');
  if (encoding !== known) unsupported('encoding', 'hexadecimal or base64');
  if (algorithm && ![...ALGORITHM_BY_LENGTH.values()].includes(algorithm)) {
    unsupported('algorithm', 'MD5, SHA-1, SHA-224, SHA-256, SHA-384, SHA-512 or bcrypt');
  }
  if (!/^(true|false|)$/i.test(setting('enabled') ?? ''))
    onFault?.('encryption.enabled', 'encryption.enabled must be true or false');
  return {
    enabled: setting('enabled')?.toLowerCase() === 'true',
    prefix: setting('prefix') ?? MARK,
    suffix: setting('suffix') ?? MARK,
    algorithm,
    encoding: known,
    problem,
  };
}

/**
 * The digest in a stored password, or undefined if that is plain. A marked one is a digest even while
 * encryption is off, where Karaf would take it for the password itself.
 */
export function digestIn(stored: string, { enabled, prefix, suffix }: DigestSettings): string | undefined {
  const marked = prefix + suffix !== '' && stored.startsWith(prefix) && stored.endsWith(suffix);
  if (marked) return stored.slice(prefix.length, stored.length - suffix.length);
  if (stored.startsWith(MARK)) return stored.endsWith(MARK) ? stored.slice(MARK.length, -MARK.length) : '';
  return enabled && prefix + suffix === '' ? stored : undefined;
}

/** The stored digest and the given password's, or undefined if the stored one cannot be checked. */
export function digestPair(
  digest: string,
  given: string,
  settings: DigestSettings,
): [Buffer, Buffer] | undefined {
  const hex = /^[0-9a-f]+$/i.test(digest) && ALGORITHM_BY_LENGTH.has(digest.length / 2);
  const stored = Buffer.from(digest, settings.encoding ?? (hex ? 'hex' : 'base64'));
  const algorithm = settings.algorithm ?? ALGORITHM_BY_LENGTH.get(stored.length);
  if (settings.problem || !algorithm) return undefined;
  return [stored, createHash(algorithm).update(given).digest()];
}
