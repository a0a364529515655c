// Mistakes in the options of `startAgent` that let the agent start, but not as was meant.
import { existsSync } from 'node:fs';
import { didYouMean } from '../base/nearest';
import { quoted } from '../base/printable';
import type { Folders } from '../settings/folders';
import { unknownSetting } from '../settings/settings';
import type { AgentOptions } from './options';

const OPTIONS = Object.keys({
  base: true,
  etc: true,
  data: true,
  name: true,
  properties: true,
  host: true,
  port: true,
  server: true,
  path: true,
  auth: true,
  token: true,
  insecure: true,
  store: true,
  logger: true,
  authenticate: true,
  settings: true,
} satisfies Record<keyof AgentOptions, true>);

/** Call it before the agent creates any folder. */
export function optionSlips(options: AgentOptions, folders: Folders, env: NodeJS.ProcessEnv): string[] {
  const slips = Object.keys(options)
    .filter((key) => !OPTIONS.includes(key))
    .map((key) => {
      const cure = unknownSetting(key) ? didYouMean(key, OPTIONS) : ': put it in the option settings';
      return `There is no option ${quoted(key)}${cure}`;
    });
  if (options.path !== undefined && !options.server)
    slips.push('The option path has no effect without the option server');
  if (options.server) slips.push(...serverSlips(options, options.server));

  // The default may well be missing, until the first write. A file in the folder's place stops the start.
  const stated = options.etc || env.KARAF_ETC ? 'etc' : 'base';
  const variable = `KARAF_${stated.toUpperCase()}`;
  const origin = options[stated] ? `The option ${stated}` : env[variable] && `The variable ${variable}`;
  if (origin && !existsSync(folders[stated]))
    slips.push(`${origin} names no folder, so no configuration is read from it: ${folders[stated]}`);
  return slips;
}

/** Throws if the option is no server at all. */
function serverSlips(options: AgentOptions, server: NonNullable<AgentOptions['server']>): string[] {
  if (typeof server.on !== 'function' || typeof server.address !== 'function') {
    throw new TypeError(
      "The option server must be one of Node's servers, not an application or a promise: " +
        "pass what Express's app.listen() returns, Fastify's app.server, or Nest's app.getHttpServer()",
    );
  }
  const unused = [
    ...(['host', 'port'] as const).filter((key) => options[key] !== undefined).map((key) => `option ${key}`),
    ...Object.keys(options.settings ?? {})
      .filter((key) => /^(?:host$|port$|tls\.)/.test(key))
      .map((key) => `setting ${key}`),
  ];
  const slips = unused.map(
    (what) => `The ${what} has no effect with the option server, which listens by itself`,
  );
  // Node does not export the class.
  if (server.constructor?.name === 'Http2Server')
    slips.push(
      'The option server is an HTTP/2 server without TLS, where no WebSocket or browser can reach the agent',
    );
  return slips;
}
