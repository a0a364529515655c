import type { Options } from './command';
import type { ConnectionOptions } from './target';

export const JSON_OPTION = { json: { help: 'Print JSON, for scripts' } } as const satisfies Options;

export const BASE_OPTION = {
  base: { value: 'DIR', help: "The agent's base folder (KARAF_BASE, else the working directory)" },
} as const satisfies Options;

export const ETC_OPTION = {
  etc: { value: 'DIR', help: 'The configuration folder (KARAF_ETC, else <base>/etc)' },
} as const satisfies Options;

export const DATA_OPTION = {
  data: { value: 'DIR', help: 'The data folder (KARAF_DATA, else <base>/data)' },
} as const satisfies Options;

export const DEFINE_OPTION = {
  define: { short: 'D', value: 'NAME=VALUE', repeats: true, help: 'Set a framework property' },
} as const satisfies Options;

export const CONNECTION_OPTIONS = {
  url: { value: 'URL', help: 'The agent (MBEAN_URL, else the one that runs on the data folder)' },
  token: { value: 'TOKEN', help: 'Log in with this token (MBEAN_TOKEN)' },
  user: { value: 'NAME', help: 'Log in as this user, with the password from MBEAN_PASSWORD or a prompt' },
  worker: { value: 'N', help: "In a group, that process: its number, or 'primary'" },
  ...BASE_OPTION,
  ...DATA_OPTION,
  timeout: { value: 'SECONDS', help: 'How long to wait for the agent (35)' },
  'tls-ca': { value: 'FILE', help: "Trust the agent's certificate if this PEM certificate signed it" },
  'tls-cert': { value: 'FILE', help: 'A PEM client certificate' },
  'tls-key': { value: 'FILE', help: 'Its PEM private key, if that is in a file of its own' },
} as const satisfies Record<keyof ConnectionOptions, Options[string]>;
