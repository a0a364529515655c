// Karaf's security files that guard something which this agent has too, but which it does not read.
import type { Warning } from '../../properties/document';
import type { Content } from './reader';

const CONFIG_RULES = 'jmx.acl.org.apache.karaf.config.cfg';

/** One warning, with what to write instead. The files for Karaf's other commands guard nothing that is here. */
export function idleGuard(pid: string, { document, resolved: { values } }: Content): Warning[] {
  const warning = (key: string | undefined, message: string): Warning[] =>
    key === undefined ? [] : [{ line: document.lineOf(key)!, message }];
  if (!pid.startsWith('org.apache.karaf.') && !pid.startsWith('jmx.acl.')) return [];
  const [first] = document.keys();
  if (pid === 'org.apache.karaf.command.acl.config' || pid.startsWith('org.apache.karaf.service.acl.')) {
    return warning(
      first,
      'this file has no effect here, where commands and services are guarded as the MBean calls that they make; ' +
        `write rules such as delete = admin or @write[/pid/] = admin in ${CONFIG_RULES}`,
    );
  }
  if (/^jmx\.acl\.whitelist(?:$|[-~])/.test(pid)) {
    return warning(
      first,
      "this file has no effect here; to open an MBean's member to every user, write member = * in that MBean's jmx.acl file",
    );
  }
  return pid === 'org.apache.karaf.management' && String(values.get('secured')).trim() === 'true'
    ? warning('secured', 'secured has no effect here; for TLS, write tls.cert and tls.key in mbean.agent.cfg')
    : [];
}
