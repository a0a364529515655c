import { groupFolder } from '../support/group';

/** Runs in the application's process. It has a busy function, and a leak among garbage. */
export async function plantedFaults(_, start) {
  const leaked: unknown[] = [];
  // Whether V8 inlines a function, and so loses its name, would depend on the machine's speed.
  require('node:v8').setFlagsFromString('--max-opt=1');
  function crunchNumbers() {
    let sum = 0;
    for (let n = 0; n < 3e6; n++) sum += n % 7;
    return sum;
  }
  function rememberForEver() {
    leaked.push(Array.from({ length: 8000 }));
  }
  function makeGarbage() {
    return Array.from({ length: 24_000 }).length;
  }
  function handleRequest() {
    if (leaked.length < 3000) rememberForEver();
    return makeGarbage() + crunchNumbers();
  }
  await start();
  setInterval(handleRequest, 20);
}

/** An application with `plantedFaults`, in no group. */
export async function plantedApplication(t) {
  const folder = groupFolder(t);
  const app = folder.spawn(plantedFaults, { more: { MBEAN_AGENT_GROUP: 'false' } });
  return { ...folder, ...(await app.next()), kill: app.kill };
}
