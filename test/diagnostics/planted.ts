import { groupFolder } from '../support/group';

/** Runs in the application's process. It has a busy function, and a leak among garbage. */
export async function plantedFaults(_, start) {
  const leaked: unknown[] = [];
  function crunchNumbers() {
    let sum = 0;
    for (let n = 0; n < 2e7; n++) sum += n % 7;
    return sum;
  }
  function rememberForEver() {
    if (leaked.length < 3000) leaked.push(Array.from({ length: 8000 }));
  }
  function makeGarbage() {
    return Array.from({ length: 24_000 }).length;
  }
  await start();
  // Each has a timer of its own, so that V8 inlines none into a caller.
  for (const work of [crunchNumbers, rememberForEver, makeGarbage]) setInterval(work, 20);
}

/** An application with `plantedFaults`, in no group. */
export async function plantedApplication(t) {
  const folder = groupFolder(t);
  const app = folder.spawn(plantedFaults, { more: { MBEAN_AGENT_GROUP: 'false' } });
  return { ...folder, ...(await app.next()), kill: app.kill };
}
