import type { Group } from '../core/command';

/** Every command. A new one needs its file and a line here. */
export const GROUPS: readonly Group[] = [
  {
    title: 'The agent',
    only: 'direct',
    commands: {
      init: () => require('./local/init'),
      serve: () => require('./local/serve'),
      token: () => require('./local/token'),
      stalls: () => require('./local/stalls'),
      shell: () => require('./shell/shell'),
    },
  },
  {
    title: 'Any MBean',
    commands: {
      list: () => require('./mbeans/list'),
      info: () => require('./mbeans/info'),
      get: () => require('./mbeans/get'),
      set: () => require('./mbeans/set'),
      invoke: () => require('./mbeans/invoke'),
      watch: () => require('./mbeans/watch'),
      check: () => require('./mbeans/check'),
    },
  },
  {
    title: 'Diagnostics',
    commands: {
      profile: () => require('./diagnostics/profile'),
      'heap-snapshot': () => require('./diagnostics/heap-snapshot'),
      download: () => require('./diagnostics/download'),
    },
  },
  {
    title: 'Configurations',
    commands: {
      'config:list': () => require('./config/list'),
      'config:property-list': () => require('./config/property-list'),
      'config:property-get': () => require('./config/property-get'),
      'config:property-set': () => require('./config/property-set'),
      'config:property-append': () => require('./config/property-append'),
      'config:property-delete': () => require('./config/property-delete'),
      'config:delete': () => require('./config/delete'),
      'config:exists': () => require('./config/exists'),
      'config:meta': () => require('./config/meta'),
      'config:history': () => require('./config/history'),
      'config:rollback': () => require('./config/rollback'),
      'config:check': () => require('./config/check'),
    },
  },
  {
    title: 'Trials',
    commands: {
      'config:try': () => require('./config/try'),
      'config:trials': () => require('./config/trials'),
      'config:commit': () => require('./config/commit'),
      'config:abort': () => require('./config/abort'),
    },
  },
  {
    title: 'Edit mode',
    only: 'shell',
    commands: {
      'config:edit': () => require('./config/edit'),
      'config:diff': () => require('./config/diff'),
      'config:update': () => require('./config/update'),
      'config:cancel': () => require('./config/cancel'),
    },
  },
  { title: 'The fleet', commands: { fleet: () => require('./fleet/fleet') } },
  {
    title: "The fleet's store",
    only: 'direct',
    commands: {
      'store import': () => require('./fleet/import'),
      'store export': () => require('./fleet/export'),
    },
  },
  {
    title: 'Users',
    only: 'direct',
    commands: {
      'user add': () => require('./users/add'),
      'user passwd': () => require('./users/passwd'),
      'user remove': () => require('./users/remove'),
      'user list': () => require('./users/list'),
    },
  },
  { title: 'The shell', only: 'shell', commands: { exit: () => require('./shell/exit') } },
  { title: 'Help', commands: { help: () => require('./shell/help') } },
];
