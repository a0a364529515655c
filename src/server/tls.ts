import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer, type Server } from 'node:https';
import { resolve } from 'node:path';
import type { Logger } from '../base/logger';
import type { Settings } from '../settings/settings';
import { messageOf } from '../base/thrown';

const RECHECK_MS = 1000;

type Pems = Partial<Record<'cert' | 'key' | 'ca', string>>;

/** An HTTPS server that follows its PEM files as they are renewed. Relative paths start at `base`. */
export function createTlsServer(settings: Settings, base: string, log: Logger): Server {
  if (!settings['tls.cert'] || !settings['tls.key'])
    throw new Error('TLS needs both of the settings tls.cert and tls.key');
  const files = (['cert', 'key', 'ca'] as const).flatMap((part) => {
    const path = settings[`tls.${part}`];
    return path ? [[part, resolve(base, path)] as const] : [];
  });
  let server: Server;
  let seen: string;
  try {
    const pems = checked(Object.fromEntries(files.map(([part, path]) => [part, readFileSync(path, 'utf8')])));
    seen = JSON.stringify(pems);
    server = createServer({
      ...pems,
      requestCert: 'ca' in pems,
      rejectUnauthorized: true,
      handshakeTimeout: 10_000,
    });
  } catch (error) {
    throw new Error(
      `Cannot use the TLS files ${files.map(([, path]) => path).join(', ')}: ${messageOf(error)}`,
    );
  }

  // By content, since renewal tools swap links, folders and mounts in ways that file events miss.
  const recheck = async (): Promise<void> => {
    const pems: Pems = Object.fromEntries(
      await Promise.all(
        files.map(async ([part, path]) => [part, await readFile(path, 'utf8').catch(() => '')]),
      ),
    );
    if (seen === (seen = JSON.stringify(pems))) return;
    server.setSecureContext(checked(pems));
    log.info('The renewed TLS certificate is in use');
  };
  const warn = (error: unknown): void =>
    log.warn(`The TLS files changed but cannot be used, so the earlier ones stay: ${messageOf(error)}`);
  const timer = setInterval(() => void recheck().catch(warn), RECHECK_MS).unref();
  return server.once('close', () => clearInterval(timer));
}

/** Node takes an empty `ca` for "trust every public authority", and an empty certificate for none. */
function checked(pems: Pems): Pems {
  for (const [part, pem] of Object.entries(pems)) {
    if (!/-----BEGIN [^]*-----END /.test(pem)) throw new Error(`tls.${part} is missing or is no PEM file`);
  }
  return pems;
}
