import { isRecord } from '../../jmx/model/collection-types';
import type { ListenOptions } from '../../jmx/runtime/connection';
import { jmxError } from '../../jmx/errors';
import type { Eventually } from '../../base/eventually';
import type { Caller, Subscription } from '../../jmx/info';
import type { Credentials, MethodName, Methods } from '../../protocol/methods';
import { openRpcDocument } from '../../protocol/openrpc';
import type { Session } from '../../security/session';
import { LongText } from './long-text';
import type { Space, Room } from './space';

/** The other end of a WebSocket or of an HTTP request. */
export interface Peer {
  /** For a peer whose messages are taken in order. */
  readonly channel?: { holdUntil(work: Promise<unknown>): void };
  /** Whether the client has hung up. */
  readonly gone?: boolean;
  /** Throws a `SecurityException` before login. */
  sessionFor(method: string): Session;
  login(credentials: Credentials): Eventually<Caller>;
  /** Pushes begin at `start`. */
  addListener(
    session: Session,
    name: string,
    options: ListenOptions,
  ): { subscription: Subscription; start: () => void };
  removeListener(listener: string): void;
}

/** One message, which may be a batch. */
export interface Envelope {
  readonly peer: Peer;
  /** Work for when the reply has gone out. */
  afterReply?: (() => void)[];
  readonly replies: Space;
  /** For a batch: what starts each of its calls, and the room that their answers take. */
  readonly batch: { readonly starts: (() => void)[]; readonly room: Room } | undefined;
}

type Handler<Name extends MethodName> = (
  session: Session,
  args: Parameters<Methods[Name]>,
  envelope: Envelope,
) => Eventually<ReturnType<Methods[Name]> | LongText>;

/** Every method but `login`, which needs no session. */
export const HANDLERS: { [Name in Exclude<MethodName, 'login'>]: Handler<Name> } = {
  whoami: ({ caller }) => caller,
  getDefaultDomain: ({ mbeans }) => mbeans.getDefaultDomain(),
  getDomains: ({ mbeans }) => mbeans.getDomains(),
  getMBeanCount: ({ mbeans }) => mbeans.getMBeanCount(),
  queryNames: ({ mbeans }, [pattern]) => mbeans.queryNames(pattern),
  queryMBeans: ({ mbeans }, [pattern]) => mbeans.queryMBeans(pattern),
  isRegistered: ({ mbeans }, [name]) => mbeans.isRegistered(name),
  getMBeanInfo: ({ mbeans }, [name]) => mbeans.getMBeanInfo(name),
  getAttribute: ({ mbeans }, args) => mbeans.getAttribute(args[0], args[1]),
  getAttributes: ({ mbeans }, args) => mbeans.getAttributes(...args),
  setAttribute: ({ mbeans }, args) => mbeans.setAttribute(...args),
  setAttributes: ({ mbeans }, args) => mbeans.setAttributes(...args),
  invoke: ({ mbeans }, args) => mbeans.invoke(...args),
  read: ({ mbeans }, [pattern, attributes], { replies }) =>
    replies.lend(async (room) => {
      // Written as it is read, because one JSON.stringify of everything would stall the host.
      const json = new LongText().add('{');
      await mbeans.readEach(pattern, { attributes }, ({ name }, read) =>
        room.growTo(
          json.add(`${json.length > 1 ? ',' : ''}${JSON.stringify(name)}:${JSON.stringify(read)}`).length,
        ),
      );
      return json.add('}');
    }),
  addNotificationListener(session, [name, types, after], envelope) {
    const { subscription, start } = envelope.peer.addListener(session, name, { types, after });
    (envelope.afterReply ??= []).push(start);
    return subscription;
  },
  removeNotificationListener(_, [listener], { peer }) {
    peer.removeListener(listener);
    return null;
  },
  'rpc.discover': () => openRpcDocument(),
};

export function login(peer: Peer, [token, user, password]: Parameters<Methods['login']>): Eventually<Caller> {
  if (token !== undefined && user === undefined && password === undefined) return peer.login({ token });
  if (token === undefined && user !== undefined && password !== undefined)
    return peer.login({ user, password });
  const message = 'give either token, or user and password';
  throw jmxError('InvalidParams', `Invalid params for login: ${message}`, {
    violations: [{ path: 'params', constraint: 'isDefined', message }],
  });
}

/** Clients that can only send arrays pass the credentials as `[{token}]`. */
export function loginParams(params: object | undefined): object | undefined {
  return Array.isArray(params) && params.length === 1 && isRecord(params[0]) ? params[0] : params;
}
