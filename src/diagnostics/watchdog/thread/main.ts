// The watchdog's thread. The build bundles it into ../thread.json.
import { parentPort, workerData } from 'node:worker_threads';
import { Heartbeat } from '../heartbeat';
import type { FromThread, ThreadData, ToThread } from '../messages';
import { Clock } from './clock';
import { Evidence } from './evidence';
import { Probe } from './probe';
import { Vigil } from './vigil';

const data = workerData as ThreadData;
const port = parentPort!;
const clock = new Clock();
const probe = new Probe(data.expression, clock);
const evidence = new Evidence(data, (message: FromThread) => port.postMessage(message));
const vigil = new Vigil(new Heartbeat(data.threshold, data.memory), clock, probe, evidence);

port.on('message', (message: ToThread) => {
  if ('sample' in message) probe.receive(message.sample);
  else if ('worker' in message) evidence.worker = message.worker;
  else vigil.stop();
});
void vigil.run().then(() => port.close());
