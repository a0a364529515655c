import { formatNumber } from '../../../base/format-number';
import { diagnosticsOf } from '../../../client/diagnostics-mbean';
import { defineCommand } from '../../core/command';
import { usageError } from '../../core/failure';
import { JSON_OPTION } from '../../core/shared-options';
import { Destination } from '../../diagnostics/destination';
import { fetchFile, OUTPUT_OPTION } from '../../diagnostics/fetch-file';

export default defineCommand({
  summary: "Save one of the agent's profiles, snapshots and reports, or list them",
  arguments: {
    name: {
      help: 'Its name, or the path that an operation has returned',
      optional: true,
      complete: async (remote) =>
        (await diagnosticsOf(await remote.client()).listFiles()).map(({ name }) => name),
    },
  },
  options: { ...OUTPUT_OPTION, delete: { help: "Then delete the agent's copy" }, ...JSON_OPTION },
  examples: ['download', 'download 20260302T091407412Z-4121-9f3a.cpuprofile --output slow.cpuprofile'],
  async run(input, context) {
    const { remote, out, err } = context;
    if (input.name === undefined) {
      if (input.output !== undefined || input.delete) throw usageError('Missing the name of a file');
      const files = await diagnosticsOf(await remote.client()).listFiles();
      if (input.json) return out.json(files);
      if (files.length === 0) err.line('The agent has no diagnostic files.');
      return out.table(files.map(({ name, size }) => [name, formatNumber(size, 'bytes')]));
    }
    // The agent's paths may be another system's.
    const name = input.name.replace(/^.*[/\\]mbean[/\\]diagnostics[/\\]/, '');
    const file = await Destination.use(input.output, async (destination) => {
      const diagnostics = diagnosticsOf(await remote.client(), { signal: context.stopSignal() });
      return fetchFile({ diagnostics, name, destination, keep: !input.delete }, context);
    });
    if (input.json) out.json({ file });
    else err.line(`Saved ${file}`);
  },
});
