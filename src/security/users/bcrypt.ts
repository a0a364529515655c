// Checks bcrypt hashes, which Karaf's Spring Security module and htpasswd write. Loaded with the first such login.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';

const CHECK = `
  const { parentPort, workerData: { library, given, hash } } = require('node:worker_threads');
  parentPort.postMessage(require(library).compareSync(given, hash));`;

/** The library is plain JavaScript and yields only every 100 ms, so it gets a thread where one can be had. */
export async function matchesBcrypt(given: string, hash: string): Promise<boolean> {
  // bcrypt reads no more than 72 bytes.
  const start = given.slice(0, 100);
  let worker: Worker;
  try {
    const workerData = { library: createRequire(__filename).resolve('bcryptjs'), given: start, hash };
    // Without the host's flags, which may preload another agent.
    worker = new Worker(CHECK, { eval: true, workerData, execArgv: [], env: {} });
  } catch {
    // A bundle has no file for a thread to load, and Node's permission model may forbid threads.
    return (require('bcryptjs') as typeof import('bcryptjs')).compare(start, hash);
  }
  const [right] = await once(worker, 'message');
  return right === true;
}
