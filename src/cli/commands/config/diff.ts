import { defineCommand } from '../../core/command';
import { printDiff } from '../../config/properties';
import { editOf } from '../../config/subject';
import { JSON_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: 'Show the pending changes',
  options: JSON_OPTION,
  examples: ['config:edit my.config; config:property-set size 1000; config:diff'],
  run({ json }, { remote, out }) {
    const diff = editOf(remote).diff();
    if (json) out.json(diff);
    else printDiff(out, diff);
  },
});
