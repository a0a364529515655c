import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, JmxError, Notification } from '../../client';
import type { Context } from '../core/command';
import { EXIT, statusOf } from '../core/failure';
import { readAttribute } from './members';

const RETRY_DELAY = 200;

/** Runs for as long as the connection lasts, and calls `begun` once it is under way. */
type Work = (client: Client, begun: () => void) => Promise<void>;

/** Does `work` on one connection after another, until `stop`. Only its first beginning has to succeed. */
export async function acrossRestarts({ remote, err }: Context, stop: AbortSignal, work: Work): Promise<void> {
  stop.addEventListener('abort', () => void remote.disconnect());
  let begun = false;
  let warned = false;
  const onBegun = (): void => {
    begun = true;
    warned = false;
  };
  while (!stop.aborted) {
    try {
      await work(await remote.client(), onBegun);
    } catch (error) {
      // An application that restarts registers its MBeans after its agent has begun to listen.
      const passing =
        statusOf(error) === EXIT.noConnection || (error as JmxError).type === 'InstanceNotFoundException';
      if (!stop.aborted && !(begun && passing)) throw error;
    }
    if (!warned && !stop.aborted)
      err.line(['yellow', 'warning:'], ' The agent or the MBean is gone; waiting for it');
    warned = true;
    await sleep(RETRY_DELAY, undefined, { signal: stop }).catch(() => {});
  }
}

export function poll(
  name: string,
  attribute: string,
  interval: number,
  stop: AbortSignal,
  onReading: (reading: { timeStamp: number; value: unknown }) => void,
): Work {
  return async (client, begun) => {
    for (;;) {
      const timeStamp = Date.now();
      onReading({ timeStamp, value: await readAttribute(client, name, attribute) });
      begun();
      await sleep(Math.max(0, timeStamp + interval - Date.now()), undefined, { signal: stop });
    }
  };
}

/** Keeps the cursor itself, because `client.listen` resumes only on the same client. */
export function listen(
  name: string,
  types: string[],
  onNotification: (notification: Notification) => void,
  onLost: () => void,
): Work {
  let cursor: string | undefined;
  return async (client, begun) => {
    const after = cursor;
    const removal = client.onPush((push) => {
      cursor = push.cursor;
      onNotification(push.notification);
    });
    try {
      const subscription = await client.addNotificationListener(
        name,
        types.length > 0 ? types : undefined,
        after,
      );
      begun();
      if (subscription.lost) onLost();
      if (cursor === after && (subscription.lost || after === undefined)) cursor = subscription.cursor;
      if (client.state === 'open') await new Promise((resolve) => client.onStateChange(resolve));
    } finally {
      removal();
    }
  };
}
