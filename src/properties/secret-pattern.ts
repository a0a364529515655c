/** The names of keys, variables and properties whose values are secret. It may match anywhere in a name. */
export const DEFAULT_SECRET_PATTERN =
  /password|passwd|passphrase|secret|token|credential|(?:private|api|access)[._ -]?key|(?:^|[._-])(?:pwd|pass)$/i;

const PASSWORD_PARAMETER = /[?&;](?:password|passwd|pwd)=[^&;\s]/i;

/** Whether the text holds a URL with a password: `scheme://user:password@host`, or JDBC's `?password=…`. */
export function hasUrlPassword(text: string): boolean {
  const first = text.indexOf('://');
  if (first < 0) return false;
  for (let start = first; start >= 0; start = text.indexOf('://', start + 3)) {
    let colon = -1;
    for (let at = start + 3; at < text.length && !' \t\r\n/'.includes(text[at]!); at++) {
      if (text[at] === ':' && colon < 0) colon = at;
      else if (text[at] === '@' && colon >= 0 && at > colon + 1) return true;
    }
  }
  return PASSWORD_PARAMETER.test(text.slice(first));
}
