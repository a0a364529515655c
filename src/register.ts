// `node --import mbean-agent/register app.js`: an agent inside any application, set up by the environment.
import './base/bundled-require';
import { readFileSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isMainThread } from 'node:worker_threads';

/** On `process`, since an application may hold two copies of this package. */
const STARTED = Symbol.for('mbean-agent.registered');
const PACKAGE_MANAGER = /^(npm|npx|pnpm|pnpx|yarn|corepack)(-cli|-[\d.]+)?(\.[cm]?js)?$/;

/** NODE_OPTIONS also reaches the `npm` of `npm start`, and our own command. Either would take the application's port. */
function isTool(script = ''): boolean {
  try {
    const path = realpathSync(script);
    return PACKAGE_MANAGER.test(basename(path)) || isOurCommand(path);
  } catch {
    return false;
  }
}

/** Judged from the script's side, since this file may be in a bundle, or in another copy of the package. */
function isOurCommand(script: string): boolean {
  const folder = join(script, '../../../..');
  if (script !== join(folder, 'dist/src/cli/main.js')) return false;
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).name === 'mbean-agent';
}

if (isMainThread && !(STARTED in process) && !isTool(process.argv[1])) {
  Object.defineProperty(process, STARTED, { value: true });
  void (require('./agent/guest') as typeof import('./agent/guest')).startGuest();
}
