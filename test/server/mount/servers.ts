import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import * as http from 'node:http';
import * as http2 from 'node:http2';
import * as https from 'node:https';
import * as net from 'node:net';
import { join } from 'node:path';
import * as tls from 'node:tls';
import { defer } from '../../support/cleanup';
import { tempFolder } from '../../support/folder';
import { findTool, TOOLS } from '../../support/system-tools';

export const KINDS = ['http', 'https', 'http2'];
let pem;

/** A key and a certificate for 127.0.0.1, in one text. Undefined if the test had to be skipped. */
async function certificate(t) {
  if (pem) return pem;
  const { skip, path, env } = await findTool(TOOLS.openssl);
  if (skip) return void t.skip(skip);
  const args =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=app -addext subjectAltName=IP:127.0.0.1 -keyout key -out cert';
  const cwd = tempFolder(t);
  execFileSync(path, args.split(' '), { cwd, env, stdio: 'pipe' });
  return (pem = ['key', 'cert'].map((name) => readFileSync(join(cwd, name), 'utf8')).join(''));
}

/** An application's listening server. Undefined if the test had to be skipped. */
export async function appServer(t, kind, listener, options = {}) {
  const ca = kind === 'http' ? '' : await certificate(t);
  if (ca === undefined) return undefined;
  const secure = { key: ca, cert: ca, allowHTTP1: true, ...options };
  const server: any =
    kind === 'http'
      ? http.createServer(options, listener)
      : kind === 'https'
        ? https.createServer(secure, listener)
        : http2.createSecureServer(secure, listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(t, () => void server.close());
  const { port } = server.address();
  const dial = () => {
    const address = { host: '127.0.0.1', port };
    const socket: net.Socket = ca ? tls.connect({ ...address, ca }) : net.connect(address);
    defer(t, () => void socket.destroy());
    return socket;
  };
  return { server, port, ca, dial, origin: `${ca ? 'https' : 'http'}://127.0.0.1:${port}` };
}

/** All that the server sends until it closes or switches protocols. `later` is sent when `cue` resolves. */
export function converse(socket, text, later = '', cue: Promise<unknown> = once(socket, 'data')) {
  socket.write(text);
  cue.then(
    () => later && socket.writable && socket.write(later),
    () => {},
  );
  return new Promise<string>((resolve) => {
    let heard = '';
    const done = () => resolve(heard.replace(/^date: .*\r\n/gim, ''));
    socket.on('error', () => {}).on('close', done);
    socket.on('data', (data) => {
      if (/^HTTP\/1.1 101[^]*\r\n\r\n/.test((heard += data))) done();
    });
  });
}

export const head = (line, ...headers) =>
  [`${line} HTTP/1.1`, 'Host: localhost', ...headers, '', ''].join('\r\n');
