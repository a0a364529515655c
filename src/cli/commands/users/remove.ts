import { removeUser } from '../../../security/users/users-file';
import { resolveFolders } from '../../../settings/folders';
import { defineCommand } from '../../core/command';
import { BASE_OPTION, ETC_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: 'Remove a user, and so end their open connections',
  offline: true,
  arguments: { name: { help: "The user's name" } },
  options: { ...BASE_OPTION, ...ETC_OPTION },
  examples: ['user remove ada'],
  run: (input, { host }) => removeUser(resolveFolders(input, host.env).etc, input.name),
});
