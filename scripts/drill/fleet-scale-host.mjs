// Many members of the scale drill in one process. Usage: fleet-scale-host.mjs FOLDER STORE COUNT PERIOD
import { join } from 'node:path';
import { startAgent } from 'mbean-agent';
import { CONFIG, FLEET, now, runService, serve, SILENT, until, writeGuard } from './fleet-process.mjs';

const [folder, store, count, period] = process.argv.slice(2);
const members = [];
for (let n = 0; n < Number(count); n++) {
  const base = join(folder, `m${n}`);
  writeGuard(base, period);
  const agent = await startAgent({ base, store, port: false, logger: SILENT });
  members.push({ agent, service: runService(agent) });
}
const [{ agent, service }] = members;

serve({
  async call(operation, ...args) {
    const sent = now();
    return { sent, result: await agent.mbeans.invoke(CONFIG, operation, args) };
  },
  trials: () => agent.mbeans.getAttribute(CONFIG, 'Trials'),
  fleet: (attribute) => agent.mbeans.getAttribute(FLEET, attribute),
  /** When the last member took this size. */
  async allHave(size) {
    await until(`all have ${size}`, () => members.every((each) => each.service.size === size));
    return Math.max(...members.map((each) => each.service.tookAt.get(size)));
  },
  /** When each member that has ever had this size last took it, and last took the other. */
  timesOf: (size, other) =>
    members.flatMap(({ service: { tookAt } }) =>
      tookAt.has(size) ? [[tookAt.get(size), tookAt.get(other)]] : [],
    ),
  /** Of the first member alone. */
  fail() {
    service.failsAt = service.size;
    return now();
  },
  async calm() {
    const isFiring = (each) =>
      each.agent.mbeans.getAttribute('mbean.agent:type=Monitor,name=errors', 'Firing');
    await until('no guard fires', async () => !(await Promise.all(members.map(isFiring))).includes(true));
  },
});
