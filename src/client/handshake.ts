import { jmxError, JmxError } from '../jmx/errors';
import type { Credentials } from '../protocol/methods';
import { codeOf, messageOf } from '../base/thrown';
import { ConnectionError } from './connection-error';
import { Link, type LinkEvents, type Socket } from './link';
import { limited } from './wait';
import { encode, type Reply } from './wire';

export interface Destination {
  readonly url: URL;
  readonly dial: (url: URL) => Socket;
  readonly timeout: number;
  credentials: Credentials | undefined;
}

/** Calls count from 1. */
const LOGIN_ID = 0;

/** A browser keeps the reason to itself. */
const NO_REASON = "it is down, or refuses this page's origin";

const EXPLANATIONS: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there (ECONNREFUSED)',
  ENOTFOUND: 'the host is unknown (ENOTFOUND)',
  ECONNRESET: 'it hung up, as an agent does that expects TLS or a client certificate (ECONNRESET)',
  EPROTO: 'the TLS handshake failed, as it does with an agent that has no TLS (EPROTO)',
  ERR_SSL_TLSV13_ALERT_CERTIFICATE_REQUIRED: 'it demands a client certificate',
};

/**
 * Opens a socket and logs in. `ready` gets the link before any later event of it, and `events` hear only of a
 * link that became ready. A browser cannot send a header, so `login` is the way that works everywhere.
 */
export function openLink(
  { url, dial, timeout, credentials }: Destination,
  signal: AbortSignal | undefined,
  events: Omit<LinkEvents, 'opened'> & { ready(link: Link): void },
): Promise<void> {
  const cannot = `Cannot connect to ${url.origin}${url.pathname}`;
  const timedOut = (): Error => new ConnectionError('TIMEOUT', `${cannot}: no answer in ${timeout} ms`);
  return limited<void>({ timeout, signal, timedOut }, (resolve, reject) => {
    let opened = false;
    let ready = false;
    const finish = (): void => {
      ready = true;
      events.ready(link);
      resolve();
    };
    const link: Link = new Link(dial(url), {
      opened() {
        opened = true;
        if (!credentials) return finish();
        link.send(LOGIN_ID, encode(LOGIN_ID, { method: 'login', params: credentials }), (reply) => {
          if (reply instanceof ConnectionError) return;
          const { error } = reply as Reply;
          if (!error) return finish();
          reject(new JmxError(error));
          link.drop('The login failed');
        });
      },
      pushed: (push) => events.pushed(push),
      ended(reason, code, error) {
        if (ready) events.ended(reason, code, error);
        else reject(failure(cannot, opened ? reason : NO_REASON, error));
      },
    });
    return () => link.drop('The attempt was given up');
  });
}

function failure(cannot: string, reason: string, error: unknown): Error {
  const status = /^Unexpected server response: (\d+)/.exec(error ? messageOf(error) : '')?.[1];
  if (status === '401' || status === '403') {
    return jmxError('SecurityException', `${cannot}: the agent refused the request (HTTP ${status})`);
  }
  const why = status
    ? `it answered with HTTP ${status}`
    : (EXPLANATIONS[codeOf(error) ?? ''] ?? (error ? messageOf(error).trim() : reason));
  return new ConnectionError('UNREACHABLE', `${cannot}: ${why}`, false, error ? { cause: error } : undefined);
}
