// What keeps a web page on another site from using its visitor's way to the agent.
import type { IncomingMessage } from 'node:http';
import type { TLSSocket } from 'node:tls';
import type { Settings } from '../../settings/settings';
import { quoted } from '../../base/printable';
import { isLoopback } from '../../protocol/loopback';

/** Why the Host header is refused, if it is. On loopback, a foreign name means DNS rebinding. */
export function hostFault(
  { headers: { host = '' } }: IncomingMessage,
  { allowedHosts }: Settings,
): string | undefined {
  const name = host.replace(/:\d*$/, '');
  // Only a browser can be rebound, and it always sends a Host. A load balancer's HTTP/1.0 probe sends none.
  if (host === '' || isLoopback(name)) return undefined;
  const listed = allowedHosts.some((allowed) =>
    [name, host].some((given) => given.toLowerCase() === allowed.toLowerCase()),
  );
  return listed ? undefined : `The host ${quoted(host)} is not a loopback name, and is not in allowedHosts`;
}

/** Why a browser's request is refused, if it is. Other sites may link to a `page`. */
export function siteFault(request: IncomingMessage, settings: Settings, page: boolean): string | undefined {
  const { origin, referer, 'sec-fetch-site': site } = request.headers;
  if (origin !== undefined) {
    return isTrusted(origin, request, settings)
      ? undefined
      : `The origin ${quoted(origin)} is not the agent's own, and is not in allowedOrigins`;
  }
  if (page || site === 'same-origin' || site === 'none' || (site === undefined && referer === undefined))
    return undefined;
  const trusted =
    referer !== undefined && URL.canParse(referer) && isTrusted(new URL(referer).origin, request, settings);
  return trusted ? undefined : 'A request from another site is refused unless that site is in allowedOrigins';
}

function isTrusted(
  origin: string,
  { headers, socket }: IncomingMessage,
  { allowedOrigins }: Settings,
): boolean {
  const host = headers.host?.toLowerCase();
  // A proxy may have ended TLS, so https is our own on a plain socket too.
  const own =
    origin === `https://${host}` || (origin === `http://${host}` && !(socket as TLSSocket).encrypted);
  return own || allowedOrigins.includes(origin);
}
