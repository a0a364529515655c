import { setPassword } from '../../../security/users/users-file';
import { resolveFolders } from '../../../settings/folders';
import { defineCommand } from '../../core/command';
import { newPassword } from '../../core/password';
import { BASE_OPTION, ETC_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: "Change a user's password",
  details: 'The new one comes from MBEAN_PASSWORD, a prompt or standard input.',
  offline: true,
  arguments: { name: { help: "The user's name" } },
  options: { ...BASE_OPTION, ...ETC_OPTION },
  examples: ['user passwd ada'],
  async run(input, { host }) {
    await setPassword(resolveFolders(input, host.env).etc, input.name, await newPassword(host));
  },
});
