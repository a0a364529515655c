import type { Notification } from '../../../client';
import { durationOption, integerOption } from '../../core/option-values';
import { defineCommand } from '../../core/command';
import { usageError } from '../../core/failure';
import { NAME_ARGUMENT, readableAttributes } from '../../mbeans/members';
import { inline } from '../../mbeans/show-value';
import { acrossRestarts, listen, poll } from '../../mbeans/watching';
import type { Span } from '../../core/output';
import { JSON_OPTION } from '../../core/shared-options';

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

    const work =
      attribute === undefined
        ? listen(
            name,
            types,
            (notification) => print(notification, ...spansOf(notification)),
            () => err.line(['yellow', 'warning:'], ' Some notifications may have been missed'),
          )
        : poll(name, attribute, pause, stop, (reading) => print(reading, inline(reading.value)));
    return acrossRestarts(context, stop, work);
  },
});

function spansOf({ type, source, message, userData }: Notification): Span[] {
  const details = [message, userData === null || userData === undefined ? '' : inline(userData)];
  return [['cyan', type], ` ${[source, ...details].filter(Boolean).join(' ')}`];
}
