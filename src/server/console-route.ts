import type { Route } from './exchange';

/** The web console's static files. */
export function consoleRoutes(): Route[] {
  return [];
}
