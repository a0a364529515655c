import type { Session } from '../../security/session';
import { badRequest } from './request/faults';
import type { NotificationRequest } from './request/request';
import type { NotificationClients } from './state/clients';
import { MOST_WAITING } from './state/listener';

/** Runs a command that has an ordinary reply. `store` names the MBean to pull from. */
export function notification(
  clients: NotificationClients,
  request: NotificationRequest,
  session: Session,
  store: string,
): unknown {
  if (request.command === 'register') {
    return {
      id: clients.register(session),
      backend: {
        pull: { store, maxEntries: MOST_WAITING },
        sse: { 'backChannel.contentType': 'text/event-stream', 'backChannel.encoding': 'UTF-8' },
      },
    };
  }
  const client = clients.use(request.client, session);
  switch (request.command) {
    case 'add': {
      const { mode, mbean, filter, config, handback } = request;
      return client.add({ mode, mbean, filter, config, handback }, session);
    }
    case 'list':
      return Object.fromEntries(
        client.listeners.map(({ handle, interest: { mbean, filter, config, handback } }) => [
          handle,
          { mbean: mbean.toString(), filter, config, handback },
        ]),
      );
    case 'remove':
      return client.remove(request.handle);
    case 'unregister':
      return client.close();
    case 'ping':
      return null;
    case 'open':
      throw badRequest('A stream needs a request of its own, outside any bulk or pipeline');
  }
}
