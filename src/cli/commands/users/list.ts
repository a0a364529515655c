import { listUsers } from '../../../security/users/users-file';
import { resolveFolders } from '../../../settings/folders';
import { defineCommand } from '../../core/command';
import { BASE_OPTION, ETC_OPTION, JSON_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: 'List the users and their roles',
  offline: true,
  options: { ...BASE_OPTION, ...ETC_OPTION, ...JSON_OPTION },
  examples: ['user list'],
  async run(input, { host, out }) {
    const users = await listUsers(resolveFolders(input, host.env).etc);
    if (input.json) out.json(users);
    else out.table(users.map(({ name, roles }) => [['cyan', name], roles.join(',')]));
  },
});
