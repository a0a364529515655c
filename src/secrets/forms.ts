// Finds the secrets inside a text. The text may be hostile, so no search looks at a character more than a bounded
// number of times: a pattern starts only where a word does, or its repeats have a limit.
import type { Suspicion } from './names';
import { confirms, looksRandom } from './values';

/** Where a secret starts and ends. In doubt it ends late. */
export type Span = readonly [start: number, end: number];

/** Each matches up to where the secret starts, which is one word or stands in quotes. */
const LEAD_IN = new RegExp(
  [
    /\bbearer +(?!(?:tokens?|auth[a-z]*|scheme|header)(?:\s|$)|(?:realm|error)=)(?=\S)/,
    /\bidentified (?:with \w{1,40} )?by +(?=\S)/,
    /\b(?:password|passphrase|secret) +(?:is +)?(?=['"])/,
    /\b(?:login \S{1,100}\s+password|requirepass|masterauth) +(?=\S)/,
    /(?<![^\s"'=])(?:-u ?|--(?:proxy-)?user[ =])['"]?[a-z][^\s:]{0,63}:(?=\S)/,
    /\b(?:mysql|mysqldump|mysqladmin|mariadb) (?:.{0,100}? )?-p(?=[^\s\d]|\d{6})/,
    /\b(?:sshpass|login|mongo[a-z]{0,7}|sqlcmd|mosquitto_[ps]ub) (?:.{0,100}? )?-p +(?=\S)/,
    /\b(?:redis-cli (?:.{0,100}? )?-a|ldap[a-z]{3,6} (?:.{0,100}? )?-w) +(?=\S)/,
    /\b(?:(?:7z[ar]?|unrar|rar) (?:.{0,100}? )?-p|(?:un)?zip (?:.{0,100}? )?-p +)(?=\S)/,
    /\b(?:smbclient|rpcclient|net) (?:.{0,100}? )?(?:-u ?|--user=)[^\s%]{1,64}%(?=\S)/,
    /\b(?:sqlplus|sqlldr|rman|(?:exp|imp)dp) (?:[\w-]{1,20} ){0,4}(?:userid=)?\w{1,128}\/(?=[^\s@])/,
    /(?<![^\s"'=])\w{1,128}\/(?=\S{1,128} as sys(?:dba|oper))/,
    /\b(?:nats|rediss?):\/\/(?=[^\s/:@]{1,200}@)/,
    /\bjdbc:oracle:\w{1,10}:[^\s/@:]{1,128}\/(?=[^@])/,
    /LoginModule .{0,100}?\buser_\w{1,64}=(?=")/,
    // A line of .pgpass.
    /(?<![^\s"'=])[\w.*-]{1,255}:(?:\d{4,5}|\*):[a-z*][\w-]{0,63}:[a-z*][\w-]{0,63}:(?=\S)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);

/** Each matches the start of a word that is a credential. */
const CREDENTIAL = new RegExp(
  `(?<![\\w-])(?:${[
    /eyJ[\w-]{8,}\.[\w-]*\./,
    /(?:gh[pousr]_|github_pat_|glpat-|npm_|pypi-Ag|dckr_pat_|hf_|dop_v1_|shpat_|whsec_|GOCSPX-|AIza)[A-Za-z\d][\w-]{19}/,
    /(?:xox[abeprs]-|xapp-|[sr]k_(?:live|test)_|hv[sb]\.|ya29\.|AGE-SECRET-KEY-)[\w-]{8}/,
    /sk-(?:proj-|ant-|[A-Za-z\d]{20})|SG\.[\w-]{16,}\./,
    // A PEM block in Base64.
    /LS0tLS1CRUdJTi/,
    /hooks\.slack\.com\/[a-z]+\/\w|discord(?:app)?\.com\/api\/webhooks\/\w|office\.com\/webhook|(?:bot)?\d{6,12}:AA[\w-]{20}/,
    // Services that take their key in the URL's path.
    /(?:infura\.io|alchemy(?:api)?\.(?:com|io))\/(?:ws\/)?v\d\/\w|quiknode\.pro\/\w|hc-ping\.com\/\w|hooks\.zapier\.com\/hooks\/\w/,
    // Hashed and encrypted passwords.
    /\$(?:2[aby]\$\d\d|argon2(?:id|i|d)|scrypt|pbkdf2[\w-]{0,10}|apr1)\$|\$[156y]\$[\w./=]{2,20}\$/,
    /\{(?:CRYPT|S?SHA\d{0,3}|bcrypt|scrypt|noop|cipher)\}\S|ENC\(\S|OBF:\w/,
  ]
    .map(({ source }) => source)
    .join('|')})`,
  'g',
);

const PRIVATE_KEY = /BEGIN [A-Z\d ]{0,30}(?:PRIVATE|SECRET|Static) (?:KEY|key)|PuTTY-User-Key-File/g;
/** As in `rootpw x` and `bad token x`. Prose has the same shape, so the next word decides. */
const BEFORE_WORD =
  /(?:pass(?:w(?:or)?d|phrase)|pwd?|secret|token|(?:access|api|private|secret)[_. -]?key)[ \t]+['"]?(?=([a-z\d!@#%^&*+]{7,100}))/gi;
/** A key that no name gives away, as in a URL's `?code=…`. */
const LONG_PARAMETER = /(?<![\w.-])([\w.-]+)=(?=([A-Za-z\d]{24,100}))/g;
/** A key in place of a resource's name, straight after an API's version. */
const AFTER_VERSION = /\/v\d{1,2}\/(?=([A-Za-z\d]{24}))/g;
const IDENTIFIER = /(?<!app)id$|sha|hash|digest|sum|commit|rev|version|tag|public|pub|print|cursor|name/i;
const SCHEME = /\b(basic|token|apikey|negotiate|ntlm|ssws) +([\w+/-]{4,400})/gi;
/** In Karaf's lists of Maven repositories, an `@` starts a flag. */
const LOGIN_END = /@(?!(?:id|update|checksum)=|(?:snapshots|noreleases|multi)(?![\w.:/-]))/;
const BEFORE_AT = /(?<![^\s@])[^\s@]+@(?=(\S{1,20}))/g;
/** A name, and what joins it to a value: `=`, `:`, `=>`, an encoded `=`, a `value` field, a tag's end or a space. */
const NAMED =
  /(?<![\w.-])([\w.-]+)(?![\w.-])(?:(?:\\?["'])?\]?[ \t]*(=>?|:|%3D)|\\?["'],?\s*(?:\\?["'])?(value)(?:\\?["'])?\s*[=:]|(>)|(?<=(?<![^\s"'[=])-[\w.-]+)(?:["'], ?|[ \t]+)(?![\s-]))/gi;

const WORD_END = /\s/g;
/** A connection string's value may hold spaces, so only the next setting or the line's end ends it. */
const SETTING_END = /[\r\n]|;(?=\s|$|[\w .]{1,40}=)/g;

/** One way of writing a secret. */
interface Form {
  readonly pattern: RegExp;
  /** A text that lacks this is not searched. */
  readonly needs?: string;
  judge(text: string, match: RegExpExecArray, suspicionOf: (name: string) => Suspicion): Span | undefined;
}

const FORMS: readonly Form[] = [
  { pattern: NAMED, judge: namedValue },
  { pattern: LEAD_IN, judge: wordAfter },
  { pattern: CREDENTIAL, judge: (text, { index }) => [index, next(text, WORD_END, index)] },
  {
    pattern: PRIVATE_KEY,
    judge: (text, { index }) => [index, after(text, /END [A-Za-z\d ]{1,50}-/g, index)],
  },
  {
    pattern: SCHEME,
    judge: (text, match) =>
      isSchemeCredential(match[1]!, match[2]!)
        ? valueAt(text, endOf(match) - match[2]!.length, WORD_END)
        : undefined,
  },
  {
    pattern: BEFORE_WORD,
    judge: (text, match) => (confirms('key', match[1]!) ? wordAfter(text, match) : undefined),
  },
  {
    pattern: LONG_PARAMETER,
    needs: '=',
    judge: (text, match) =>
      looksRandom(match[2]!) && !IDENTIFIER.test(match[1]!) ? wordAfter(text, match) : undefined,
  },
  {
    pattern: AFTER_VERSION,
    judge: (text, match) => (looksRandom(match[1]!) ? wordAfter(text, match) : undefined),
  },
  { pattern: /"(?:[kdpq]|d[pq]|qi)"\s*:\s*(?=")/g, needs: '"kty"', judge: wordAfter },
  { pattern: /:\/\//g, judge: (text, match) => urlPassword(text, endOf(match)) },
  { pattern: BEFORE_AT, needs: '@', judge: (_, match) => loginPassword(match) },
];

/** In no order, and they may overlap. `suspicionOf` judges the names in the text. */
export function* secretsIn(text: string, suspicionOf: (name: string) => Suspicion): Generator<Span> {
  for (const form of FORMS) {
    if (form.needs && !text.includes(form.needs)) continue;
    // It goes on behind each secret, so that none is scanned twice.
    for (let from = 0, match; (match = matchFrom(text, form.pattern, from));) {
      const span = form.judge(text, match, suspicionOf);
      if (span) yield span;
      from = Math.max(endOf(match), span?.[1] ?? 0);
    }
  }
}

function wordAfter(text: string, match: RegExpExecArray): Span {
  return valueAt(text, endOf(match), WORD_END);
}

function matchFrom(text: string, pattern: RegExp, from: number): RegExpExecArray | null {
  pattern.lastIndex = from;
  return pattern.exec(text);
}

function endOf(match: RegExpExecArray): number {
  return match.index + match[0].length;
}

function next(text: string, pattern: RegExp, from: number): number {
  return matchFrom(text, pattern, from)?.index ?? text.length;
}

function after(text: string, pattern: RegExp, from: number): number {
  const match = matchFrom(text, pattern, from);
  return match ? endOf(match) : text.length;
}

/** The value that starts here. One that has lines or parts of its own takes the rest of the text. */
function valueAt(text: string, start: number, ending: RegExp): Span {
  const first = text[start]!;
  if ('{[(|>\\\r\n'.includes(first)) return [start, text.length];
  if (!'"\'`'.includes(first)) return [start, next(text, ending, start + 1)];
  let at = start + 1;
  // A quote is escaped by a backslash, or by another quote.
  while (at < text.length && (text[at] !== first || text[at + 1] === first))
    at += text[at] === '\\' || text[at] === first ? 2 : 1;
  return [start + 1, Math.min(at, text.length)];
}

function namedValue(
  text: string,
  match: RegExpExecArray,
  suspicionOf: (name: string) => Suspicion,
): Span | undefined {
  const [whole, name, sign, field, tag] = match;
  let suspicion = suspicionOf(name!.replace(/^-D/, ''));
  if (suspicion === 'none' || (!sign && name!.startsWith('--no-'))) return undefined;
  const before = text.slice(Math.max(0, match.index - 20), match.index);
  // As in `Account Key=…`.
  if (suspicion === 'key' && suspicionOf(`${/[a-z]+ $/i.exec(before)?.[0] ?? ''}${name!}`) === 'secret')
    suspicion = 'secret';
  const start = next(text, /[^ \t]/g, endOf(match));
  const ahead = text.slice(start, start + 100);
  if (/^(?:$|[;&](?:$|[\w .]+=)|(?:""|'')(?:$|[\s;,}]))/.test(ahead)) return undefined;
  if (tag && (!/<(?:\w+:)?$/.test(before) || ahead.startsWith('</'))) return undefined;
  if (sign === ':' && whole === `${name!}:` && start === endOf(match) && isAddress(before, name!, ahead))
    return undefined;
  // The header's first word only names the scheme.
  if (/authorization$/i.test(name!) && /^[\\"']*\w+ \S/.test(ahead)) suspicion = 'secret';
  if (!confirms(suspicion, /^[\s\\"']*([^\s"';&,<)}]*)/.exec(ahead)![1]!)) return undefined;
  if (tag) return [start, next(text, /<\//g, start)];
  if (sign === ':' && /cookie$/i.test(name!)) return valueAt(text, start, /[\r\n]/g);
  return valueAt(text, start, (sign ?? field) ? SETTING_END : WORD_END);
}

/** Whether a colon with no space is that of `auth:8080`, `image/auth:1.2`, `${auth:-x}` or an ARN. */
function isAddress(before: string, name: string, ahead: string): boolean {
  return (
    /(?:\S\/|[@{]|\w:)$/.test(before) || (/^(?:v?\d|latest|\/\/)/.test(ahead) && !/pass|pwd|pin/i.test(name))
  );
}

function isSchemeCredential(scheme: string, word: string): boolean {
  if (scheme.toLowerCase() !== 'basic') return looksRandom(word);
  const base64 = /^[^_-]*/.exec(word)![0];
  return /^[ -~]*:/.test(atob(base64.length % 4 === 1 ? base64.slice(0, -1) : base64));
}

/** `start` is behind a `://`. People leave slashes, spaces and more unescaped in a password. */
function urlPassword(text: string, start: number): Span | undefined {
  const url = text.slice(start, next(text, /:\/\/|[\r\n]/g, start));
  const user = /^[^\s/:[]*/.exec(url)![0];
  if (url[user.length] !== ':' || url[user.length + 1] === '@') {
    // A token may stand in the user's place.
    const token = /^[^@]*(?=@|$)/.exec(user)![0];
    return /^:?@/.test(url.slice(token.length)) && looksRandom(token)
      ? [start, start + token.length]
      : undefined;
  }
  const rest = url.slice(user.length + 1);
  const from = start + user.length + 1;
  const at = rest.search(LOGIN_END);
  const isHost = /[.@$]|^localhost$|^.$/.test(user);
  // Half a URL, as between two appends: no port starts with a letter.
  if (at < 0) return !isHost && /^[a-z]/i.test(rest) ? [from, next(text, WORD_END, from)] : undefined;
  const password = rest.slice(0, at);
  const followsPort = /^(?:\d{1,5}|\$\{[^}]*\})?[/?;,\s:)'"]/.test(password);
  const isWebPage =
    /https?:\/\/$/i.test(text.slice(Math.max(0, start - 8), start)) && /[.@]|^localhost$/.test(user);
  const isPath = /\s|[;?&][\w.]{3,40}=|\/$/.test(password) || (password.includes('/') && isWebPage);
  return followsPort && isPath ? undefined : [from, from + rest.lastIndexOf('@')];
}

/** `user:password@host` and Oracle's `user/password@host`, but no mail address, image, package or principal. */
function loginPassword(match: RegExpExecArray): Span | undefined {
  const [login, host] = match;
  const lead = /(?:^(?:\/\/)?|["'=(,])([\w.-]+|\$\{[\w.]+\})([:/])(?=[^@])/.exec(login);
  if (!lead || login.includes('://')) return undefined;
  const [, user, sign] = lead;
  const harmless =
    // The rest of a URL that has a user.
    (match.input[match.index - 1] === '@' && /^[\w.-]+:\d+\//.test(login)) ||
    /^(?:mailto|sips?|xmpp|acct|npm|jdbc|group|serviceAccount|file|\d{1,2})$/.test(user!) ||
    `@${host!}`.search(LOGIN_END) !== 0 ||
    !/^(?:[a-z(/[$]|\d+\.\d+\.\d+\.\d)/i.test(host!) ||
    /^(?:sha\d+:|v\d|(?:main|master|latest|next)(?![\w.:/-]))/.test(host!) ||
    (sign === '/' && /^[A-Z][A-Z\d-]*\.[A-Z]/.test(host!));
  return harmless ? undefined : [match.index + endOf(lead), endOf(match) - 1];
}
