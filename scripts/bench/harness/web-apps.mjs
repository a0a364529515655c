// The same web application with each kind of monitoring.
import { program } from './lab.mjs';

export const LABELS = { agent: 'mbean-agent', none: 'no monitoring', 'prom-client': 'prom-client' };
/** What the agent of an ordinary application has to load. */
export const CONTENTS = { files: 10 };

/** `ms` runs from the spawn until the application listens. */
export async function launchWebApp(lab, kind, base) {
  const began = performance.now();
  const child = lab.node(program('web-app'), { args: [kind, base], profile: kind === 'agent' && 'host' });
  const urls = JSON.parse(await child.nextLine());
  return { child, urls, ms: performance.now() - began };
}
