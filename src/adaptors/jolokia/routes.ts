import type { Exchange, GuardedRoute, OpenRoute, Route } from '../../server/http/exchange';
import type { Jolokia } from './jolokia';

/** The adaptor's code is loaded by its first request. */
export function jolokiaRoutes(instanceName: string, onClose: (step: () => void) => void): Route[] {
  let jolokia: Jolokia | undefined;
  onClose(() => jolokia?.close());
  const loaded = ({ context }: Exchange): Jolokia =>
    (jolokia ??= new (require('./jolokia') as typeof import('./jolokia')).Jolokia(instanceName, context));
  const refusal: Route['refusal'] = (error) =>
    (require('./request/faults') as typeof import('./request/faults')).errorReply(error);
  const config: OpenRoute = {
    serves: (path) => path === '/jolokia/config' || path === '/jolokia/config/',
    methods: ['GET', 'HEAD'],
    access: 'open',
    handle: (exchange) => loaded(exchange).sendConfig(exchange),
    refusal,
  };
  const requests: GuardedRoute = {
    serves: (path) => path.startsWith('/jolokia/') || path === '/jolokia',
    methods: ['GET', 'HEAD', 'POST'],
    handle: (exchange, session) => loaded(exchange).handle(exchange, session),
    refusal,
  };
  return [config, requests];
}
