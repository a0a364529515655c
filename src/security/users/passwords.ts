import { createHash, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { digestIn, digestPair, type DigestSettings, digestSettings } from './digest';

export { type DigestSettings, digestSettings };

const SCRYPT_MARK = '{SCRYPT}';
/** Version 1: log2 of N, r, p, then the salt and the hash in base64url. It has no comma, which would start a role. */
const SCRYPT_V1 = /^\{SCRYPT\}v1:([1-9]\d?):([1-9]\d?):([1-9]):([\w-]{22,86}):([\w-]{43})$/;
const COST = { logN: 15, r: 8, p: 1 };
/** A file must not make one login cost more than this many bytes, times `p`. */
const MOST_WORK = 128 * 1024 * 1024;
/** Bare, or between whatever marks Karaf was told to put round it. */
const BCRYPT = /\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{53}/;
/** Each step doubles the work, and this one takes seconds. */
const MOST_BCRYPT_COST = 15;

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const hash = await derive(password, salt, COST);
  return `${SCRYPT_MARK}v1:${COST.logN}:${COST.r}:${COST.p}:${salt.toString('base64url')}:${hash.toString('base64url')}`;
}

/** Whether checking this stored password is slow by design, so that a result is worth keeping. */
export function isSlowHash(stored: string): boolean {
  return stored.startsWith(SCRYPT_MARK) || BCRYPT.test(stored);
}

/** Why a stored hash can match no password, if so. */
export function hashFault(stored: string): string | undefined {
  const cost = BCRYPT.exec(stored)?.[1];
  if (cost)
    return Number(cost) > MOST_BCRYPT_COST
      ? `a bcrypt hash whose cost is over ${MOST_BCRYPT_COST}`
      : undefined;
  const damaged = isSlowHash(stored) ? !SCRYPT_V1.test(stored) : stored.startsWith('{CRYPT}$2');
  return damaged ? 'a damaged password hash' : undefined;
}

/** Compares in constant time. An empty password and a malformed hash match nothing. */
export async function verifyPassword(
  stored: string,
  given: string,
  settings: DigestSettings,
): Promise<boolean> {
  if (stored === '' || given === '' || hashFault(stored)) return false;
  const bcrypt = BCRYPT.exec(stored)?.[0];
  if (bcrypt) return (require('./bcrypt') as typeof import('./bcrypt')).matchesBcrypt(given, bcrypt);
  const pair = isSlowHash(stored) ? await scryptPair(stored, given) : quickPair(stored, given, settings);
  return pair !== undefined && pair[0].length === pair[1].length && timingSafeEqual(...pair);
}

function quickPair(stored: string, given: string, settings: DigestSettings): [Buffer, Buffer] | undefined {
  const digest = digestIn(stored, settings);
  if (digest !== undefined) return digestPair(digest, given, settings);
  // Hashing both hides the stored password's length.
  const hash = (text: string): Buffer => createHash('sha256').update(text, 'utf16le').digest();
  return [hash(stored), hash(given)];
}

async function scryptPair(stored: string, given: string): Promise<[Buffer, Buffer] | undefined> {
  const match = SCRYPT_V1.exec(stored);
  if (!match) return undefined;
  const cost = { logN: Number(match[1]), r: Number(match[2]), p: Number(match[3]) };
  // The second bound is scrypt's own.
  if (128 * 2 ** cost.logN * cost.r * cost.p > MOST_WORK || cost.logN >= 16 * cost.r) return undefined;
  return [
    Buffer.from(match[5]!, 'base64url'),
    await derive(given, Buffer.from(match[4]!, 'base64url'), cost),
  ];
}

function derive(password: string, salt: Buffer, { logN, r, p }: typeof COST): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // Keyboards differ in whether an accent is a character of its own.
    scrypt(password.normalize(), salt, 32, { N: 2 ** logN, r, p, maxmem: 2 * MOST_WORK }, (error, hash) =>
      error ? reject(error) : resolve(hash),
    );
  });
}
