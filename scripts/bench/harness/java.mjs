// Compiles and starts the Java peers.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { filesIn, root } from '../../project.mjs';
import { findTool } from '../../system-tools.mjs';

const JARS = {
  'libjolokia-core-java': ['jolokia-core', 'json-simple'],
  'libjetty9-java': [
    ...['server', 'servlet', 'security', 'http', 'io', 'util', 'util-ajax'].map((part) => `jetty9-${part}`),
    'servlet-api',
  ],
};

async function need(tool) {
  const found = await findTool(tool);
  if (found.skip) throw new Error(`${found.skip}. Or run with --no-java`);
  return found;
}

async function compile() {
  const packages = ['default-jdk-headless'];
  const javac = await need({ command: 'javac', packages });
  const java = await need({ command: 'java', packages });
  const classes = join(root, '.cache/bench/classes');
  const paths = [classes];
  for (const [name, jars] of Object.entries(JARS)) {
    for (const jar of jars) {
      paths.push((await need({ file: `/usr/share/java/${jar}.jar`, packages: [name] })).path);
    }
  }
  const classPath = paths.join(delimiter);
  mkdirSync(classes, { recursive: true });
  const sources = filesIn('scripts/bench/java', /\.java$/);
  execFileSync(javac.path, ['-cp', classPath, '-d', classes, ...sources], { cwd: root, env: javac.env });
  return { java, classPath };
}

let compiled;

export async function startJava(lab, mainClass, ...args) {
  const { java, classPath } = await (compiled ??= compile());
  return lab.spawn(mainClass, java.path, ['-cp', classPath, mainClass, ...args], { env: java.env });
}
