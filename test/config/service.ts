import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigMBean } from '../../mbeans/config';
import { managedBy } from '../../src/config/service/managed';
import { LazyTrials } from '../../src/config/trial/managed';
import { LOCAL_ACCESS } from '../../src/config/access';
import { BUILT_IN } from '../../src/secrets/recogniser';
import { openConfigurations } from '../../src/config/service/open';
import { jmxError } from '../../src/jmx/errors';
import { MBeanServer } from '../../src/jmx/runtime/mbean-server';
import { resolveFolders } from '../../src/settings/folders';
import { loadFramework } from '../../src/settings/framework';
import { openStateFolder } from '../../src/state/state-folder';
import { defer } from '../support/cleanup';
import { saveFile, tempFolder } from '../support/folder';
import { Inbox, inboxLogger } from '../support/inbox';

export const CONFIG = 'org.apache.karaf:type=config,name=root';

const denial = (reason) => jmxError('SecurityException', reason);

/** A caller below admin, for whom PIDs that start with `locked` are closed. */
export const MANAGER = {
  user: 'mia',
  trusted: false,
  mayRead: (pid) => !pid.startsWith('locked'),
  mayList: (pid) => !pid.startsWith('locked'),
  checkWrite(pid) {
    if (pid.startsWith('locked')) throw denial(`${pid} is protected`);
  },
  denial,
};

/** Calls on the ConfigMBean of an `MBeanServer`, and its notifications as `{type, ...userData}`. */
export function clientOf(mbeans) {
  const events = new Inbox();
  mbeans.addNotificationListener(CONFIG, ({ type, userData }) => events.push({ type, ...userData }));
  const call = (operation, ...args) => mbeans.invoke(CONFIG, operation, args);
  return {
    mbeans,
    events,
    call,
    pids: () => mbeans.getAttribute(CONFIG, 'Configs'),
    problems: () => mbeans.getAttribute(CONFIG, 'Problems'),
    revision: async (pid) => (await call('getConfiguration', pid)).revision,
    /** The properties, without those that the agent supplies. */
    values: async (pid) =>
      Object.fromEntries(
        Object.entries(await call('getProperties', pid)).filter(([key]) => !/^(service|felix)\./.test(key)),
      ),
  };
}

/** For `assert.rejects`: an MBean's error with this `data.code`. */
export const failure =
  (code, message = /./) =>
  (error) => {
    if ((error.data?.code ?? error.code) === code && message.test(error.message)) return true;
    throw new Error(
      `Expected ${code} ${message}, but got ${error.data?.code ?? error.code}: ${error.message}`,
    );
  };

/** The service and its MBean on `base`, with no server and no gate. `install` has `felix.fileinstall.*` settings. */
export async function openService(base, { install = {}, properties = {}, env = {}, ...options }: any = {}) {
  const folders = resolveFolders({ base, etc: options.etc, data: options.data }, {});
  const defines = Object.entries(install).map(([key, value]) => [`felix.fileinstall.${key}`, String(value)]);
  const logger = inboxLogger();
  const service = await openConfigurations({
    folders,
    framework: loadFramework(folders, { ...Object.fromEntries(defines), ...properties }, undefined, env),
    env,
    stateFolder: openStateFolder(folders.data),
    log: logger,
    secrets: BUILT_IN,
    envOverrides: true,
    historyKeep: 100,
    filterDepth: 64,
    ownKinds: [],
    ...options,
  });
  const as = (access) => {
    const mbeans = new MBeanServer();
    mbeans.register(
      new ConfigMBean({
        as: () => managedBy(access, service),
        onChange: (it) => service.publicApi.onChange(it),
        trialsAs: () => new LazyTrials().as(access),
        onTrial: () => {},
      }),
      CONFIG,
    );
    return clientOf(mbeans);
  };
  return {
    ...as(LOCAL_ACCESS),
    as,
    service,
    config: service.publicApi,
    log: logger.lines,
    close: () => service.close(),
  };
}

/** A service over a temporary etc/ that holds `files`. It closes when the test ends. */
export async function testService(t, files = {}, options = {}) {
  const base = tempFolder(
    t,
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`etc/${name}`, text])),
  );
  return serviceOn(t, base, options);
}

export async function serviceOn(t, base, options: any = {}) {
  const opened = await openService(base, options);
  defer(t, opened.close);
  const etc = options.etc ?? join(base, 'etc');
  return {
    ...opened,
    base,
    etc,
    path: (name) => join(etc, name),
    read: (name) => readFileSync(join(etc, name), 'utf8'),
    save: (name, content) => saveFile(join(etc, name), content),
    /** Closes this service, does `meanwhile`, and opens another. */
    async restart(meanwhile: () => any = () => {}) {
      await opened.close();
      meanwhile();
      return serviceOn(t, base, options);
    },
  };
}

/** Waits for a state that no event announces. */
export async function until(holds) {
  for (const deadline = Date.now() + 30_000; !(await holds());) {
    if (Date.now() > deadline) throw new Error(`This never held: ${holds}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}
