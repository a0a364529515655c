// Checks that imports point inward. docs/architecture.md explains the layers.
import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { filesIn, root } from '../project.mjs';

/** From the inside out. A part may import those on earlier lines, and never its neighbours. */
const LAYERS = [
  ['base'],
  ['secrets', 'state'],
  ['properties', 'jmx'],
  ['settings', 'authoring', 'diagnostics'],
  ['config', 'protocol'],
  ['security', 'members', 'monitor', 'client'],
  ['server', 'mbeans'],
  ['adaptors'],
  ['agent'],
  ['index', 'register', 'nest', 'cli', 'console'],
];

/** These do no I/O, so they import nothing from Node that could. */
const WITHOUT_IO = ['secrets', 'properties', 'jmx', 'protocol', 'console'];
const IO = /^node:(fs|net|tls|http|https|http2|child_process|os)\b/;

/** All that a built-in MBean imports of ours at run time, as a user imports the package and class-validator. */
const FOR_MBEANS = ['src/authoring/index.ts', 'src/jmx/model/validators.ts'];

const partOf = (file) => /^(?:src\/)?([\w-]+)/.exec(file)[1];
const layerOf = (file) => LAYERS.findIndex((parts) => parts.includes(partOf(file)));

function importsOf(file) {
  const source = readFileSync(join(root, file), 'utf8');
  const found = source.matchAll(
    /(?:(^import type [^']*)|\bfrom |^import |\b(?:import|require)\()'([^']+)'/gm,
  );
  return [...found].map(([, typesOnly, specifier]) => ({ specifier, typesOnly }));
}

function resolve(file, specifier) {
  const base = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '');
  return ['.ts', '.tsx', '/index.ts'].map((end) => base + end).find((path) => existsSync(join(root, path)));
}

/** Each cycle among the groups that `groupOf` puts files in, as the imports that form it. */
function cyclesAmong(imports, groupOf) {
  const cycles = [];
  const leaving = new Map();
  for (const [from, to] of imports) {
    if (groupOf(from) === groupOf(to)) continue;
    if (!leaving.has(groupOf(from))) leaving.set(groupOf(from), new Map());
    leaving.get(groupOf(from)).set(groupOf(to), `${from} -> ${to}`);
  }
  const visited = new Set();
  const visit = (group, groups, steps) => {
    if (groups.includes(group)) cycles.push(steps.slice(groups.indexOf(group)).join(', '));
    if (visited.has(group)) return;
    visited.add(group);
    for (const [next, step] of leaving.get(group) ?? []) visit(next, [...groups, group], [...steps, step]);
  };
  for (const group of leaving.keys()) visit(group, [], []);
  return cycles;
}

const faults = [];
const imports = [];
for (const file of [...filesIn('src', /\.tsx?$/), ...filesIn('mbeans', /\.ts$/)]) {
  if (layerOf(file) < 0) faults.push(`${file} belongs to no layer`);
  for (const { specifier, typesOnly } of importsOf(file)) {
    if (WITHOUT_IO.includes(partOf(file)) && IO.test(specifier))
      faults.push(`${file} must not import ${specifier}`);
    const target = specifier.startsWith('.') && resolve(file, specifier);
    if (!target) continue;
    imports.push([file, target]);
    if (partOf(file) === 'mbeans' && target.startsWith('src/') && !typesOnly && !FOR_MBEANS.includes(target))
      faults.push(`${file} must be handed what it needs of ${target}`);
    if (partOf(target) !== partOf(file) && layerOf(target) >= layerOf(file))
      faults.push(`${file} must not import ${target}`);
  }
}
for (const cycle of cyclesAmong(imports, (file) => file)) faults.push(`Files import each other: ${cycle}`);
for (const cycle of cyclesAmong(imports, (file) => posix.dirname(file)))
  faults.push(`Folders import each other: ${cycle}`);

for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
