// Starts a real Jolokia on Jetty, to compare replies with. Run alone, it prints its URL and serves until Ctrl-C.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { delimiter, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { findJava } from '../java.mjs';

const script = fileURLToPath(import.meta.url);

/** Resolves to `{ url, stop }`, or to `{ skip }` where the tools cannot be set up. */
export async function startJolokia() {
  const { java, jars, env, skip } = await findJava();
  if (skip) return { skip };
  const child = spawn(
    java,
    ['-XX:TieredStopAtLevel=1', '-cp', jars.join(delimiter), join(dirname(script), 'Reference.java')],
    { env },
  );
  let errors = '';
  child.stderr.on('data', (chunk) => (errors = (errors + chunk).slice(-4000)));
  const closed = once(child, 'close');
  const [url] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    closed.then(() => Promise.reject(new Error(`Jolokia did not start: ${errors}`))),
  ]);
  return {
    url,
    async stop() {
      child.stdin.end();
      await closed;
    },
  };
}

if (process.argv[1] === script) {
  const { url } = await startJolokia();
  if (url) console.log(url);
  else process.exitCode = 1;
}
