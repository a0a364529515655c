import { formatNumber } from '../../../base/format-number';
import { diagnosticsOf } from '../../../client/diagnostics-mbean';
import { HeapCensus } from '../../../diagnostics/profile/heap-census';
import type { JmxError } from '../../../jmx/errors';
import { defineCommand } from '../../core/command';
import { EXIT, Failure, reasonOf } from '../../core/failure';
import { integerOption } from '../../core/option-values';
import { JSON_OPTION } from '../../core/shared-options';
import { Destination } from '../../diagnostics/destination';
import {
  fetchFile,
  KEEP_OPTION,
  notePrimary,
  orFetchLater,
  OUTPUT_OPTION,
} from '../../diagnostics/fetch-file';

/** A large heap keeps its process silent for minutes. */
const PATIENCE = 30 * 60_000;

export default defineCommand({
  summary: 'Print the classes that fill the heap, and save a snapshot of it',
  details:
    'The process stops meanwhile, and the file holds every secret that the heap does.\n' +
    "Chrome's DevTools open it. 'mbean profile --allocations' finds a leak at far less cost.",
  options: {
    ...OUTPUT_OPTION,
    force: { help: "Take it even if it could pass the container's memory limit" },
    ...KEEP_OPTION,
    limit: { short: 'n', value: 'N', help: 'Print this many classes (15)' },
    ...JSON_OPTION,
  },
  examples: ['heap-snapshot --output shop.heapsnapshot', 'heap-snapshot --worker 2'],
  run(input, context) {
    const { remote, out, err } = context;
    const limit = integerOption('limit', input.limit ?? '15', 1);
    return Destination.use(input.output, async (destination) => {
      // An agent that is away is found out in the usual time.
      await remote.client();
      await notePrimary(context);
      const client = await remote.connectForLongCalls(PATIENCE);
      const census = new HeapCensus();
      let file: string;
      try {
        const diagnostics = diagnosticsOf(client, { signal: context.stopSignal() });
        const name = await diagnostics.startHeapSnapshot(input.force).catch(explainRefusal);
        err.line('Taking the snapshot. The process stands still until it is written.');
        file = await orFetchLater(name, async () => {
          const { size } = await diagnostics.finish(name);
          err.line(`The process runs again. Downloading ${formatNumber(size, 'bytes')}.`);
          const onPiece = (piece: Uint8Array): void => census.add(piece);
          return fetchFile({ diagnostics, name, destination, keep: input.keep, onPiece }, context);
        });
      } finally {
        await client.close();
      }
      const all = census.result();
      const total = all?.reduce((sum, { size }) => sum + size, 0) ?? null;
      const classes = all?.slice(0, limit) ?? [];
      if (input.json) return out.json({ file, total, classes });
      if (total === null) err.line(['yellow', 'note:'], ' The layout of this snapshot is not known');
      else {
        out.line(`The objects in it take ${formatNumber(total, 'bytes')}.`);
        out.table([
          ['SIZE', '', 'COUNT', 'CLASS'].map((title) => ['bold', title] as const),
          ...classes.map(({ name, count, size }) => [
            formatNumber(size, 'bytes'),
            formatNumber(size / total, 'ratio'),
            formatNumber(count),
            name,
          ]),
        ]);
      }
      err.line(`Saved ${file}`);
    });
  },
});

function explainRefusal(error: JmxError): never {
  if (error.data?.code !== 'MEMORY_LIMIT') throw error;
  throw new Failure(EXIT.failed, reasonOf(error), [
    "--force takes it even so. 'mbean profile --allocations' finds a leak without one",
  ]);
}
