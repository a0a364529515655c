import { setTimeout as sleep } from 'node:timers/promises';
import { formatNumber } from '../../../base/format-number';
import { quoted } from '../../../base/printable';
import type { Client } from '../../../client';
import { diagnosticsOf } from '../../../client/diagnostics-mbean';
import { hottest, placeOf, type Profile, readProfile } from '../../../diagnostics/profile/call-tree';
import { defineCommand } from '../../core/command';
import { usageError } from '../../core/failure';
import { durationOption, integerOption } from '../../core/option-values';
import type { Output } from '../../core/output';
import { JSON_OPTION } from '../../core/shared-options';
import { Destination } from '../../diagnostics/destination';
import {
  fetchFile,
  KEEP_OPTION,
  notePrimary,
  orFetchLater,
  OUTPUT_OPTION,
} from '../../diagnostics/fetch-file';

const TICK = 100;

export default defineCommand({
  summary: 'Print the functions that take the CPU or the memory, and save the profile',
  details: "Ctrl-C ends the sampling early. Chrome's DevTools open the file.",
  options: {
    seconds: {
      short: 's',
      value: 'N',
      help: 'How long to sample, from 0.1 to 600 (5)',
      oftenForgotten: true,
    },
    allocations: { help: 'Sample the memory that is allocated meanwhile and stays alive, not the CPU' },
    ...OUTPUT_OPTION,
    ...KEEP_OPTION,
    limit: { short: 'n', value: 'N', help: 'Print this many functions (15)' },
    ...JSON_OPTION,
  },
  examples: ['profile', 'profile --allocations --seconds 60 --output leak.heapprofile', 'profile --worker 2'],
  run(input, context) {
    const { remote, out, err } = context;
    const time = durationOption('seconds', input.seconds ?? '5');
    if (time < 100 || time > 600_000)
      throw usageError(`--seconds takes a time from 0.1 to 600, not ${quoted(input.seconds!)}`);
    const limit = integerOption('limit', input.limit ?? '15', 1);
    return Destination.use(input.output, async (destination) => {
      const client = await remote.client();
      await notePrimary(context);
      const stop = context.stopSignal();
      const start = input.allocations ? 'startAllocationProfile' : 'startCpuProfile';
      const name = await diagnosticsOf(client)[start](time / 1000);
      const pieces: Uint8Array[] = [];
      const file = await orFetchLater(name, async () => {
        const what = input.allocations ? 'allocations' : 'the CPU';
        err.line(`Sampling ${what} for ${formatNumber(time, 'milliseconds')}. Ctrl-C ends it early.`);
        await sample(time, client, stop, err);
        const diagnostics = diagnosticsOf(await remote.client());
        await diagnostics.finish(name);
        const onPiece = (piece: Uint8Array): unknown => pieces.push(piece);
        return fetchFile({ diagnostics, name, destination, keep: input.keep, onPiece }, context);
      });
      const profile = readProfile(Buffer.concat(pieces).toString());
      const { units, duration, root } = profile;
      const functions = hottest(root).slice(0, limit);
      if (input.json) return out.json({ file, units, duration, total: root.total, functions });
      out.line(headline(profile));
      const amount = (value: number): string[] => [
        formatNumber(value, units),
        formatNumber(value / root.total, 'ratio'),
      ];
      if (functions.length > 0)
        out.table([
          ['SELF', '', 'TOTAL', '', 'FUNCTION', 'PLACE'].map((title) => ['bold', title] as const),
          ...functions.map((each) => [
            ...amount(each.self),
            ...amount(each.total),
            each.function,
            ['dim', placeOf(each)] as const,
          ]),
        ]);
      err.line(`Saved ${file}`);
    });
  },
});

/** Waits for that time, or until the user or the connection ends it. */
async function sample(time: number, client: Client, stop: AbortSignal, err: Output): Promise<void> {
  const end = performance.now() + time;
  for (
    let left = time;
    left > 0 && !stop.aborted && client.state === 'open';
    left = end - performance.now()
  ) {
    err.progress('Sampling', 1 - left / time);
    await sleep(Math.min(TICK, left));
  }
  err.endProgress();
}

function headline({ units, duration, root }: Profile): string {
  const total = formatNumber(root.total, units);
  if (duration === undefined) return `About ${total} was allocated meanwhile and is still alive.`;
  return `The main thread was busy for ${total} of ${formatNumber(duration, units)}.`;
}
