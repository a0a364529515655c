// Where a name leaves doubt, the look of the value decides.
import type { Suspicion } from './names';

const SWITCH = /^(?:|true|false|yes|no|on|off|[01]|enabled|disabled|always|never)$/i;
const MODE =
  /^(?:none|null|auto|default|required|optional|basic|bearer|digest|plain|login|simple|anonymous|password|token|jwt|oauth2?|oidc|saml|ldap|kerberos|gssapi|ntlm|m?tls|ssl|iam|md5|(?:scram-)?sha-?\d{1,3}|nosasl)$/i;
const KEY_FILE = /^[\w./~:\\-]+\.(?:pem|key|crt|der|p8|p12|pfx|jks|json|txt|conf)$/i;
/** In lower case, since Base64 can start with a slash too. */
const PATH = /^(?:file:|classpath:|~|\.{1,2})?\/[a-z._-]+\/[a-z\d./_-]+$/;
const AMOUNT =
  /^(?:-?[\d.,_]{1,20} ?[a-z%]{0,12}(?:\/(?:s|sec|second|m|min|minute|h|hour|d|day))?|(?:\d+[dhms]){2,4}|P[\dTYMWDHS.]+|\d{4}-\d\d-\d\d[\dT :.Z+-]*)$/i;
const ALGORITHM = /sha\d|pbkdf|argon|pkcs|aes\d|rsa\d|base\d\d|oauth|x509|25519|utf\d/i;
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/i;

/** No mode, path or amount is longer. */
const LONGEST = 300;

/** Whether a part of it is long, and too choppy to be words. */
export function looksRandom(text: string): boolean {
  const isChoppy = (run: string): boolean =>
    /^[\da-f]+$/i.test(run) || run.match(/[A-Z]?[a-z]+|[A-Z]+|\d+|\+/g)!.length * 3 > run.length;
  const start = text.slice(0, LONGEST);
  return UUID.test(start) || (start.match(/[A-Za-z\d+]{16,}/g) ?? []).some(isChoppy);
}

/** Whether it mixes letters and digits as a password does, and an identifier seldom does. */
function looksMadeUp(text: string): boolean {
  const runs = text.match(/[A-Za-z\d!@#%^&*+]{7,}/g) ?? [];
  return looksRandom(text) || runs.some((run) => /[a-z]/i.test(run) && /\d/.test(run));
}

/** Whether this value is a secret under a name that is so suspect. */
export function confirms(suspicion: Suspicion, value: string): boolean {
  if (suspicion === 'none' || suspicion === 'secret') return suspicion === 'secret';
  if (value.length > LONGEST) return suspicion !== 'label' || looksRandom(value);
  const text = value.trim();
  if (SWITCH.test(text)) return false;
  if (suspicion === 'switch') return true;
  if (MODE.test(text) || KEY_FILE.test(text) || PATH.test(text)) return false;
  // A class, an address and a name in several parts may all have digits.
  if (suspicion === 'label')
    return /[./:\s_-]/.test(text) || ALGORITHM.test(text) ? looksRandom(text) : looksMadeUp(text);
  if (suspicion === 'key') return looksMadeUp(text);
  return suspicion === 'likely' || !AMOUNT.test(text);
}
