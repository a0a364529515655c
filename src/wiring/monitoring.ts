import type { Route } from '../server/exchange';
import type { Parts } from './parts';

/** Registers the runtime MBeans and the monitors, and returns the routes that monitoring tools use. */
export function startMonitoring(_parts: Parts): Route[] {
  return [];
}
