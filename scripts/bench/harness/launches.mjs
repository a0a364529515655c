// The two processes that start-up and idle memory compare. Each resolves to `{ child, ms }` once it is ready.
import { deepStrictEqual } from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../project.mjs';
import { program } from './lab.mjs';

export const BASELINE = 'loading the four libraries';

export async function launchBaseline(lab) {
  const began = performance.now();
  const child = lab.node(program('baseline'), { stopSignal: 'SIGTERM' });
  deepStrictEqual(await child.nextLine(), 'loaded');
  return { child, ms: performance.now() - began };
}

/** `client` is a running programs/visitor.cjs. The time runs from the spawn until it has had its reply. */
export async function launchServe(lab, base, client) {
  const profile = existsSync(join(base, 'data')) ? 'later' : 'first';
  const began = performance.now();
  const child = lab.node(join(root, 'dist/src/cli/main.js'), {
    args: ['serve', '--base', base, '--port', '0'],
    profile,
    stopSignal: 'SIGTERM',
  });
  const url = (await child.nextLine()).replace('listening on ', '');
  await client.ask('readConfig', { url, file: 99, key: 9 });
  return { child, ms: performance.now() - began };
}
