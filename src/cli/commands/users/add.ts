import { existsSync } from 'node:fs';
import { addUser } from '../../../security/users/users-file';
import { resolveFolders } from '../../../settings/folders';
import { didYouMean } from '../../../base/nearest';
import { quoted } from '../../../base/printable';
import { defineCommand } from '../../core/command';
import { newPassword } from '../../core/password';
import { BASE_OPTION, ETC_OPTION } from '../../core/shared-options';

const ROLES = ['viewer', 'manager', 'admin'];

export default defineCommand({
  summary: 'Add a user to users.properties',
  details:
    'The password comes from MBEAN_PASSWORD, a prompt or standard input, and is stored as a scrypt hash.',
  offline: true,
  arguments: {
    name: { help: "The user's name" },
    role: {
      help: 'viewer (the default), manager, admin, a role of your rule files, or _g_:GROUP',
      rest: true,
    },
  },
  options: { ...BASE_OPTION, ...ETC_OPTION },
  examples: ['user add ada admin', 'user add prometheus viewer --etc /opt/app/etc'],
  async run(input, { host, err }) {
    const roles = input.role.length > 0 ? input.role.flatMap((each) => each.split(',')) : ['viewer'];
    const { etc } = resolveFolders(input, host.env);
    const isNew = !existsSync(etc);
    await addUser(etc, input.name, await newPassword(host), roles);
    if (isNew)
      err.line(
        ['yellow', 'warning:'],
        ` created ${etc}; if the agent uses another folder, name it with --etc`,
      );
    for (const role of roles.filter((each) => !ROLES.includes(each) && !each.startsWith('_g_:'))) {
      err.line(
        ['yellow', 'warning:'],
        ` ${quoted(role)} allows only what rule files give it${didYouMean(role, ROLES)}`,
      );
    }
  },
});
