// Finds or sets up a JDK, and the jars that run Jolokia on Jetty.
import { dirname, join } from 'node:path';
import { findTool } from './system.mjs';

const JETTY_PARTS = ['server', 'servlet', 'security', 'http', 'io', 'util', 'util-ajax'];
const JARS = {
  'libjolokia-core-java': ['jolokia-core', 'json-simple'],
  'libjetty9-java': [...JETTY_PARTS.map((part) => `jetty9-${part}`), 'servlet-api'],
};

/** Resolves to `{ java, javac, env, jars }`, or to `{ skip }` as `findTool` does. */
export async function findJava() {
  const { path: javac, env, skip } = await findTool({ command: 'javac', packages: ['default-jdk-headless'] });
  if (skip) return { skip };
  const jars = [];
  for (const [name, stems] of Object.entries(JARS)) {
    for (const stem of stems) {
      const found = await findTool({ file: `/usr/share/java/${stem}.jar`, packages: [name] });
      if (found.skip) return found;
      jars.push(found.path);
    }
  }
  return { java: join(dirname(javac), 'java'), javac, env, jars };
}
