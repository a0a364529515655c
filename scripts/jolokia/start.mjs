// Starts a real Jolokia on Jetty, to compare replies with. Run alone, it prints its URL and serves until Ctrl-C.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { delimiter, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { findTool } from '../system-tools.mjs';

const script = fileURLToPath(import.meta.url);
const JETTY = ['server', 'servlet', 'security', 'http', 'io', 'util', 'util-ajax'];
const JARS = [
  ['libjolokia-core-java', ['jolokia-core', 'json-simple']],
  ['libjetty9-java', ['servlet-api', ...JETTY.map((part) => `jetty9-${part}`)]],
];

/** Resolves to `{ url, stop }`, or to `{ skip }` where the tools cannot be set up. */
export async function startJolokia() {
  const javac = await findTool({ command: 'javac', packages: ['default-jdk-headless'] });
  if (javac.skip) return javac;
  const jars = [];
  for (const [debian, names] of JARS) {
    for (const name of names) {
      const jar = await findTool({ file: `/usr/share/java/${name}.jar`, packages: [debian] });
      if (jar.skip) return jar;
      jars.push(jar.path);
    }
  }
  const child = spawn(
    join(dirname(javac.path), 'java'),
    ['-XX:TieredStopAtLevel=1', '-cp', jars.join(delimiter), join(dirname(script), 'Reference.java')],
    { env: javac.env },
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
