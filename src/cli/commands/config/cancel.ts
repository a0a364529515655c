import { defineCommand } from '../../core/command';
import { editOf } from '../../config/subject';

export default defineCommand({
  summary: 'Drop the pending changes, and leave edit mode',
  examples: ['config:edit my.config; config:property-delete size; config:cancel'],
  run(_input, { remote }) {
    editOf(remote);
    remote.edit = undefined;
  },
});
