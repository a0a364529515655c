import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, Notification } from '../../../client';
import { durationOption, integerOption } from '../../option-values';
import { defineCommand, type Context } from '../../command';
import { describeFailure, EXIT, statusOf, usageError } from '../../failure';
import { NAME_ARGUMENT, readableAttributes, readAttribute } from '../../mbeans/members';
import { inline } from '../../mbeans/show-value';
import type { Span } from '../../output';
import { JSON_OPTION } from '../../shared-options';

const RETRY_DELAY = 200;

export default defineCommand({
  summary: 'Print notifications as they come, or an attribute at an interval',
  details: 'It runs until Ctrl-C, and carries on when the agent restarts.',
  arguments: {
    name: { ...NAME_ARGUMENT, help: 'An object name or a pattern' },
    attribute: { help: 'Read this instead of listening', optional: true, complete: readableAttributes },
  },
  options: {
    type: { value: 'PREFIX', repeats: true, help: 'Only notifications whose type starts so' },
    interval: { short: 'i', value: 'SECONDS', help: 'Between readings of the attribute (1)' },
    count: { short: 'n', value: 'N', help: 'Stop after this many lines' },
    ...JSON_OPTION,
  },
  examples: [
    "watch 'org.apache.karaf:*' --type config.updated",
    'watch nodejs:type=Memory HeapMemoryUsage.used -i 5',
  ],
  async run({ name, attribute, type: types, interval, count, json }, context) {
    if (attribute === undefined && interval !== undefined) throw usageError('--interval needs an attribute');
    if (attribute !== undefined && types.length > 0)
      throw usageError('--type is for notifications, not for an attribute');
    const pause = durationOption('interval', interval ?? '1');
    let remaining = count === undefined ? Infinity : integerOption('count', count, 1);
    const { out, err } = context;
    const done = new AbortController();
    const stop = AbortSignal.any([done.signal, out.closed, context.stopSignal()]);
    const print = (record: { timeStamp: number }, ...spans: Span[]): void => {
      if (stop.aborted) return;
      if (json) out.line(JSON.stringify(record));
      else out.line(['dim', new Date(record.timeStamp).toISOString()], ' ', ...spans);
      if (--remaining === 0) done.abort();
    };

    if (attribute !== undefined) {
      return acrossRestarts(context, stop, async (client) => {
        for (;;) {
          const reading = { timeStamp: Date.now(), value: await readAttribute(client, name, attribute) };
          print(reading, inline(reading.value));
          await sleep(Math.max(0, reading.timeStamp + pause - Date.now()), undefined, { signal: stop });
        }
      });
    }
    let cursor: string | undefined;
    return acrossRestarts(context, stop, async (client) => {
      client.onPush((push) => {
        cursor = push.cursor;
        print(push.notification, ...spansOf(push.notification));
      });
      const after = cursor;
      const subscription = await client.addNotificationListener(
        name,
        types.length > 0 ? types : undefined,
        after,
      );
      if (subscription.lost) err.line(['yellow', 'warning:'], ' Some notifications may have been missed');
      if (cursor === after && (subscription.lost || after === undefined)) cursor = subscription.cursor;
      if (client.state === 'open') await new Promise((resolve) => client.onStateChange(resolve));
    });
  },
});

/** Does `work` on one connection after another, until `stop`. Only the first connection has to succeed. */
async function acrossRestarts(
  { session, err }: Context,
  stop: AbortSignal,
  work: (client: Client) => Promise<void>,
): Promise<void> {
  stop.addEventListener('abort', () => void session.disconnect());
  let connected: boolean | undefined;
  while (!stop.aborted) {
    let cause = 'The connection to the agent was lost';
    try {
      const client = await session.client();
      connected = true;
      await work(client);
    } catch (error) {
      if (stop.aborted) return;
      if (connected === undefined || statusOf(error) !== EXIT.noConnection) throw error;
      cause = describeFailure(error).replace(/;.*/, '');
    }
    if (connected && !stop.aborted) err.line(['yellow', 'warning:'], ` ${cause}; trying again`);
    connected = false;
    await sleep(RETRY_DELAY, undefined, { signal: stop }).catch(() => {});
  }
}

function spansOf({ type, source, message, userData }: Notification): Span[] {
  const details = [message, userData === null || userData === undefined ? '' : inline(userData)];
  return [['cyan', type], ` ${[source, ...details].filter(Boolean).join(' ')}`];
}
