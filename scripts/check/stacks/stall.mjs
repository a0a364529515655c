// Blocks an application, and checks what the watchdog finds meanwhile.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { root } from '../../project.mjs';

const EVENT_LOOP = 'nodejs:type=EventLoop';

/** The warnings that a stall is meant to give. */
export const STALL_LINES = /^.*(WARN +The event loop| {4}at ).*$/gm;

/** The operation `spin` of `com.acme:type=Cache` is busy until the file that it is given exists. Gives the stack. */
export async function stackOfStall({ client, base }) {
  writeFileSync(join(base, 'etc/mbean.agent.cfg'), 'watchdog = 500ms\n');
  while ((await client.getAttribute(EVENT_LOOP, 'WatchdogThreshold')) === null) await sleep(20);
  const free = join(base, 'free');
  const call = client.invoke('com.acme:type=Cache', 'spin', [free]);
  const command = [join(root, 'dist/src/cli/main.js'), 'stalls', '--json', '--base', base];
  const stalls = async () => JSON.parse((await promisify(execFile)(process.execPath, command)).stdout);
  const blocking = async () => {
    for (;;) {
      const found = (await stalls()).find(({ ongoing, stack }) => ongoing && stack.length > 0);
      if (found) return found;
    }
  };
  const { stack } = await Promise.race([blocking(), call.then(() => assert.fail('It did not block'))]);
  writeFileSync(free, '');
  await call;
  while ((await client.getAttribute(EVENT_LOOP, 'StallCount')) === 0) await sleep(20);
  return stack;
}
