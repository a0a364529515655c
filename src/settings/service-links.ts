// Kubernetes describes each Service of a namespace in variables of every pod there. For a Service named
// mbean-agent they look like the agent's own.

const NAMES = /^MBEAN_AGENT_(SERVICE_(HOST|PORT(_\w+)?)|PORT_\d+_(TCP|UDP|SCTP)(_PROTO|_PORT|_ADDR)?)$/;

/** Whether a variable describes the Service, and so is neither a setting nor an override. */
export function isServiceLink(name: string, value: string | undefined): boolean {
  return name === 'MBEAN_AGENT_PORT' ? /^(tcp|udp|sctp):\/\//.test(value ?? '') : NAMES.test(name);
}

/** Only the port's variable is worth a word, since it alone takes the name of a setting. */
export function serviceLinkWarning({ MBEAN_AGENT_PORT: port }: NodeJS.ProcessEnv): string | undefined {
  if (!isServiceLink('MBEAN_AGENT_PORT', port)) return undefined;
  return (
    'MBEAN_AGENT_PORT is ignored: it holds an address, as Kubernetes sets it for a Service named mbean-agent. ' +
    "Set it to a number in the pod's env, or set enableServiceLinks: false"
  );
}
