// The application that survival.mjs calls. Usage: survival-host.mjs BASE MBEANS
import { defineMBean, emitNotification, startAgent } from 'mbean-agent';

const [base, count] = process.argv.slice(2);
/** @type {(...args: any[]) => any} */
const fail = async () => {
  throw new Error('This callback always fails');
};
const logger = { error: fail, warn: fail, info: fail, debug: fail };
const agent = await startAgent({ base, port: 0, logger, authenticate: fail });
agent.config.onChange(fail);
agent.config
  .bind(
    'wide',
    class {
      key0 = '';
    },
  )
  .onChange(fail);
agent.mbeans.addNotificationListener('*:*', fail);

const forManagers = { writable: true, roles: ['manager'] };
const rows = Array.from({ length: Number(count) }, (_, id) => ({ id, name: `row ${id}` }));
const awkward = {
  value: null,
  rows,
  huge: Buffer.alloc(300 * 2 ** 20),
  slow: () => new Promise((resolve) => setTimeout(resolve, 200, rows)),
  rejected: () => ({ inner: fail() }),
  unwritable: () => ({ toJSON: () => JSON.parse('') }),
  echo: (value) => value,
  later: async (value) => value,
  emit: (userData) => emitNotification(awkward, 'drill', { userData }),
};
const takesAny = { impact: 'INFO', params: [{ name: 'value', type: Object }] };
agent.register(
  defineMBean(awkward, {
    name: 'awkward:type=Awkward',
    attributes: {
      value: { ...forManagers, type: Object },
      rows: {},
      huge: {},
      slow: {},
      rejected: {},
      unwritable: {},
    },
    operations: { echo: takesAny, later: takesAny, emit: takesAny },
    notifications: [{ name: 'drill', types: ['drill'] }],
  }),
);

const attributes = { size: { ...forManagers, type: Number }, label: { type: String } };
for (const { id } of rows)
  agent.register(defineMBean({ size: 1, label: 'a pool' }, { name: `many:type=Pool,id=${id}`, attributes }));

// In CPU time, which a busy machine does not stretch.
function cpuTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}
let [stall, lastTurn, lastReport] = [0, cpuTime(), cpuTime()];
function noteTurn() {
  stall = Math.max(stall, cpuTime() - lastTurn);
  lastTurn = cpuTime();
}
setInterval(noteTurn, 5);
process.on('message', () => {
  noteTurn();
  process.send({ stall, cpu: lastTurn - lastReport, peakRss: process.resourceUsage().maxRSS * 1024 });
  [stall, lastReport] = [0, lastTurn];
});
process.on('disconnect', () => process.exit());
process.send(agent.url);
