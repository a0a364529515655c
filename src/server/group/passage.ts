// How a request travels from the process that admitted it to another process of the group.
import { once } from 'node:events';
import {
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  request as httpRequest,
} from 'node:http';
import type { Socket } from 'node:net';
import { say } from '../../members/group/conversation';
import type { Group } from '../../members/group/group';
import type { GroupProcess } from '../../members/group/roster';
import type { Voucher } from '../../security/login/directory';
import type { Session } from '../../security/session';
import { attach, type Endpoint, type EndpointOptions } from '../endpoint';

/** What follows it on the socket is HTTP. */
export interface Passing {
  readonly topic: 'pass';
  /** The client's. */
  readonly address: string;
  readonly voucher?: Voucher;
}

/** Those of one connection, and those that the first process has checked. */
const NOT_PASSED =
  /^(:.*|connection|keep-alive|transfer-encoding|te|expect|upgrade|host|origin|referer|sec-fetch-.*|cookie)$/;

export function passedHeaders(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !NOT_PASSED.test(name)));
}

/** Serves what the other processes, and local commands, pass to this one. */
export function receivePassed(group: Group, options: EndpointOptions): Endpoint {
  const server = createServer();
  const vouched = new WeakMap<Socket, Session>();
  group.serve<Passing>('pass', (socket, { address, voucher }) => {
    // So the throttle and the audit log know the client. The socket itself is as private as loopback.
    Object.defineProperties(socket, {
      remoteAddress: { value: address },
      localAddress: { value: '127.0.0.1' },
    });
    if (voucher) vouched.set(socket, options.gate.honour(voucher, address));
    say(socket, true);
    server.emit('connection', socket.resume());
  });
  return attach(server, '', { ...options, vouched });
}

export interface PassedRequest {
  readonly method: string;
  /** With the query, and without any prefix. */
  readonly path: string;
  readonly headers: IncomingHttpHeaders;
  readonly body?: string;
}

/** Sends a request over a socket that has been opened with `Passing`, and closes that after the reply. */
export async function requestOver(
  socket: Socket,
  { body, ...request }: PassedRequest,
): Promise<IncomingMessage> {
  const { authorization: _login, 'content-length': _length, ...headers } = passedHeaders(request.headers);
  const outgoing = httpRequest({ ...request, headers, createConnection: () => socket.resume() });
  outgoing.on('error', () => socket.destroy()).end(body);
  return ((await once(outgoing, 'response')) as [IncomingMessage])[0];
}

/** Rejects, with a reason that starts with "it", if the process is blocked or gone. */
export async function openPassage(
  group: Group,
  to: GroupProcess,
  from: Pick<Session, 'address'> & { readonly voucher?: Voucher },
  patience: number,
): Promise<Socket> {
  const opening: Passing = { topic: 'pass', address: from.address, voucher: from.voucher };
  return (await group.call(to, opening, patience))[0];
}
