import { groupFolder } from '../support/group';

/** Runs in the application's process. It has a busy function, and a leak among garbage. */
export async function plantedFaults(_, start) {
  class LeakedSession {
    readonly id = Math.random();
  }
  const leaked: unknown[] = [];
  // Functions that run this seldom are not inlined, so V8 keeps their names.
  function crunchNumbers() {
    let sum = 0;
    for (let n = 0; n < 2e7; n++) sum += n % 7;
    return sum;
  }
  function rememberForEver() {
    leaked.push(new Array(20_000).fill(0.5), new LeakedSession());
  }
  function makeGarbage() {
    return new Array(60_000).fill(0.5).length;
  }
  function handleRequest() {
    if (leaked.length < 1000) rememberForEver();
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
