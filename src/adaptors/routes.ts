// The routes for monitoring tools. Each adaptor's code is loaded by its first request.
import { type GuardedRoute, JSON_TYPE, type OpenRoute, type Route } from '../server/http/exchange';
import type { Jolokia } from './jolokia/jolokia';

export function monitoringRoutes(instanceName: string): Route[] {
  return [jolokiaRoute(instanceName), healthRoute];
}

function jolokiaRoute(instanceName: string): GuardedRoute {
  let jolokia: Jolokia | undefined;
  const loaded = (): Jolokia =>
    (jolokia ??= new (require('./jolokia/jolokia') as typeof import('./jolokia/jolokia')).Jolokia(
      instanceName,
    ));
  return {
    serves: (path) => path.startsWith('/jolokia/') || path === '/jolokia',
    methods: ['GET', 'POST'],
    handle: (exchange, session) => loaded().handle(exchange, session.mbeans),
    refusal: (error) => loaded().refusal(error),
  };
}

/** The agent serves only once its configurations are loaded, so to answer is to be ready. */
const healthRoute: OpenRoute = {
  serves: (path) => path === '/health',
  methods: ['GET', 'HEAD'],
  access: 'open',
  handle: (exchange) => exchange.send(200, JSON_TYPE, '{"status":"UP"}'),
};
