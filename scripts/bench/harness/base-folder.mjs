// The files that an agent under test starts on.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { configText, pidOf, USERS } from '../programs/workload.cjs';

const ACCESS_FILES = {
  'users.properties': `${USERS.viewer.user} = ${USERS.viewer.password},viewer
${USERS.manager.user} = ${USERS.manager.password},_g_:operators
_g_\\:operators = group,manager,viewer
`,
  'jmx.acl.cfg': `list* = viewer
get* = viewer
is* = viewer
set* = admin
* = admin
`,
  'jmx.acl.com.acme.Cache.cfg': `setMaxSize = manager
evict(java.lang.String)[/system-.*/] = admin
evict = manager
`,
  'jmx.acl.org.apache.karaf.config.cfg': `setProperty(java.lang.String,java.lang.String,java.lang.String)[/com[.]acme[.]billing.*/,/.*/,/.*/] = admin
setProperty(java.lang.String,java.lang.String,java.lang.String) = manager
delete(java.lang.String)[/com[.]acme[.].*/] = admin
delete = manager
update = manager
`,
};

/** A base folder whose etc/ holds users, access rules, and `files` configurations of `keys` keys each. */
export function baseFolder(lab, { files = 100, keys = 10 } = {}) {
  const base = lab.folder();
  mkdirSync(join(base, 'etc'));
  for (const [name, text] of Object.entries(ACCESS_FILES)) writeFileSync(join(base, 'etc', name), text);
  const text = configText(keys);
  for (let n = 0; n < files; n++) writeFileSync(configFile(base, n), text);
  return base;
}

export const configFile = (base, n) => join(base, 'etc', `${pidOf(n)}.cfg`);
