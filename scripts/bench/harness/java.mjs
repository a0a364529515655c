// Compiles and starts the Java peers.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { filesIn, root } from '../../project.mjs';
import { findJava } from '../../tools/java.mjs';

async function compile() {
  const { java, javac, env, jars, skip } = await findJava();
  if (skip) throw new Error(`${skip}. Or run with --no-java`);
  const classes = join(root, '.cache/bench/classes');
  const classPath = [classes, ...jars].join(delimiter);
  mkdirSync(classes, { recursive: true });
  const sources = filesIn('scripts/bench/java', /\.java$/);
  execFileSync(javac, ['-cp', classPath, '-d', classes, ...sources], { cwd: root, env });
  return { java, env, classPath };
}

let compiled;

export async function startJava(lab, mainClass, ...args) {
  const { java, env, classPath } = await (compiled ??= compile());
  return lab.spawn(mainClass, java, ['-cp', classPath, mainClass, ...args], { env });
}
