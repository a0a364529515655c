// The routes for monitoring tools. Each adaptor's code is loaded by its first request.
import { JSON_TYPE, type OpenRoute, type Route } from '../server/http/exchange';
import { jolokiaRoutes } from './jolokia/routes';

export function monitoringRoutes(instanceName: string, onClose: (step: () => void) => void): Route[] {
  return [...jolokiaRoutes(instanceName, onClose), healthRoute];
}

/** The agent serves only once its configurations are loaded, so to answer is to be ready. */
const healthRoute: OpenRoute = {
  serves: (path) => path === '/health',
  methods: ['GET', 'HEAD'],
  access: 'open',
  handle: (exchange) => exchange.send(200, JSON_TYPE, '{"status":"UP"}'),
};
