// Loads the agent for `mbean serve` from the build's bundle, with V8's code cache: what Node 22 calls the compile cache.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import type * as AgentModule from '../agent';

export const BUNDLE = join(__dirname, '../agent-standalone.js');
/** A cache fits only the Node that made it. Any other compiles the source, and starts a little later. */
const CACHE = `${BUNDLE}.${process.version}-${process.arch}.cache`;

/** `saveCache` is for the build, which calls it once the functions that a start needs have been compiled. */
export function loadAgent(): typeof AgentModule & { saveCache: () => void } {
  const script = new Script(`(function (exports, require, __dirname) {${readFileSync(BUNDLE, 'utf8')}\n})`, {
    filename: BUNDLE,
    cachedData: existsSync(CACHE) ? readFileSync(CACHE) : undefined,
  });
  const agent = {} as typeof AgentModule;
  script.runInThisContext()(agent, createRequire(BUNDLE), dirname(BUNDLE));
  return { ...agent, saveCache: () => writeFileSync(CACHE, script.createCachedData()) };
}
