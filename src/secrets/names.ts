// What a name says about its value. A name is judged by its words, and the last ones say most.

/** From the weakest to the strongest. `values.ts` says which values each one hides. */
export const SUSPICIONS = ['none', 'label', 'key', 'measure', 'likely', 'switch', 'secret'] as const;
export type Suspicion = (typeof SUSPICIONS)[number];

const anyOf = (words: string): string => `(?:${words.trim().split(/\s+/).join('|')})`;
const endsWith = (words: string): RegExp => new RegExp(` ${anyOf(words)}$`);

/** These are words even where nothing sets them apart, as in `PGPASSWORD`. */
const STEMS =
  /pass[._ -]?(?:wor[dt](?!less)|wd|phrase|code)|pwd|secret(?!ar[iy])|credential|token(?!i[sz][eai])/gi;
const KEY_KINDS = anyOf(`
  private priv api access secret token password encryption encrypt enc decryption decrypt crypto crypt cipher
  aes des rsa hmac signing sign jwt master shared account licen[cs]e auth authentication subscription
  consumer application admin write deploy unseal recovery storage sas integration ingest activation
`);
/** A name with one of these is a secret's, unless its last word says that it only describes one. */
const NOUN = new RegExp(
  ` (?:${STEMS.source}|kennwort|senha|creds?|passw|psw|pswd|${KEY_KINDS} ?keys?|(?:store|key|db|root|bind|admin|user|smtp) ?(?:pass|pw))(?= |$)`,
);
/** These have other meanings too, so they count only at the end. */
const LAST_NOUN = endsWith(`
  (?!(?:by|com|sur|over|under|multi|tres|encom|low|high|band)pass)[a-z]*pass [a-z]*pw (?<!(?:gpio|led).)pin pin.code
  psk pepper mnemonic seed.phrase user.?info snmp.(?:[a-z]+.)?community
`);
const LIKELY_NOUN = endsWith(`
  [a-z]*(?<!o)auths? authorization authorisation bearer jwt cookies? salt t?otp hmac sas pat
  (?:recovery|backup|access|auth|authorization|security|activation).codes?
  otlp.(?:[a-z]+.)?headers honeycomb.team web.?hook(?:.ur[il])? (?:ssl|tls|ssh|gpg|pgp|client|server|session|cookie|service).?key
`);
const MAYBE_NOUN = endsWith(
  `[a-z]*key sig signature seed iv encrypt signing login licen[cs]e authentication [a-z]*session.?id`,
);
const HARMLESS_KEY = endsWith(`
  (?:public|pub|primary|foreign|sort|partition|routing|shard|cache|hash|range|row|group|message|index|lookup|object|idempotency|hot|site|publishable).?keys?
  (?:mon|tur|don|hoc|joc|whis)key
`);

/** Last words that name a number or a switch, as in `token.ttl`. */
const MEASURE = endsWith(`
  ttl timeout lifetime lifespan validity expiry expires? expired expiration age interval period duration time
  delay skew leeway window ms millis milliseconds s?secs? seconds minutes hours days at in
  (?:min|max)?(?:length|len|size|age) min max count total limit rate ratio capacity budget quota threshold bits
  bytes attempts retries failures errors hits misses requests used usage remaining issued left iterations rounds
  cost factor jitter history version port enabled? disabled? required secure lockout renew refresh rotation per.[a-z]+ special symbols digits uppercase lowercase chars characters
`);
/** Last words that name a place or a kind, as in `password.file`. */
const LABEL = endsWith(`
  s?(?:file(?:name)?|path|dir|directory|folder|location|name) secret.s.manager url uri endpoint host region arn ref
  type kind mode method format encoding algorithm alg scheme class provider factory encoder handler validator
  converter serializer policy pattern regex strategy strength complexity source store backend helper issuer
  audience scopes? claim realm prefix param parameter field attribute column table label placeholder engine mount namespace prompt description
  validation delimiter separator subject link profile hashing hasher status stats env var variable alias username cfg properties
`);
/** Last words that leave the meaning to those before them, as in `ssl.key.pem`. */
const FILLER = new RegExp(
  `(?: ${anyOf('value data base b hex pem string str text content hash header old new current previous prod production dev test staging')})+$`,
);
/** These make a yes-or-no setting of a name, as in `allowEmptyPassword`. */
const SWITCH = new RegExp(
  ` ${anyOf('use with allow enable disable require requires show hide mask is has skip send include check verify validate remember save persist rotate renew refresh log')} `,
);
const COUNTED = / (?:max|min|num|total|count) (?:[a-z]+ )*(?:token|secret|credential|password) s$/;

/** Most names have none of these, and need not be taken apart. */
const HINT =
  /pass|kennwort|senha|code|login|encrypt|iv$|pw|psw|secret|cred|token|key|pin|psk|pepper|mnemonic|seed|info|community|auth|bearer|jwt|cookie|salt|otp|hmac|sas|pat|hook|sig|licen|session|otlp|honeycomb/i;
const LONGEST = 200;

export function suspicionOf(name: string): Suspicion {
  if (!HINT.test(name)) return 'none';
  if (name.length > LONGEST) return name.search(STEMS) >= 0 ? 'secret' : suspicionOf(name.slice(-LONGEST));
  const words = wordsOf(name);
  const bare = words.replace(/ s$/, '');
  if (NOUN.test(bare)) {
    if (MEASURE.test(bare) || COUNTED.test(words)) return 'measure';
    if (LABEL.test(bare)) return 'label';
    // Mostly a mode or a switch, as in `password_encryption`.
    if (/ (?:encryption|authentication)$/.test(bare)) return 'likely';
    // It may be the header's name or its value.
    if (bare.endsWith(' header')) return 'key';
    return SWITCH.test(bare) ? 'switch' : 'secret';
  }
  const core = bare.replace(FILLER, '');
  if (LAST_NOUN.test(core)) return SWITCH.test(core) ? 'switch' : 'secret';
  if (LIKELY_NOUN.test(core)) return 'likely';
  // A broker's topic, or a pager service's credential.
  if (core.endsWith(' routing key')) return 'label';
  if (HARMLESS_KEY.test(core)) return 'none';
  if (MAYBE_NOUN.test(core)) return 'key';
  return core.endsWith(' keys') ? 'label' : 'none';
}

/** Whether the name says what a number measures, as `count` and `port` do. */
export function isMeasure(name: string): boolean {
  return MEASURE.test(wordsOf(name.slice(-LONGEST)));
}

/** In lower case, each after a space. Digits and signs are left out. */
function wordsOf(name: string): string {
  const words = name
    .replace(STEMS, (stem) => ` ${stem.toLowerCase().replace(/[^a-z]/, '')} `)
    .match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])/g);
  return words ? ` ${words.join(' ').toLowerCase()}` : '';
}
