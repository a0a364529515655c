// Checks that imports point inward and form no cycle. docs/architecture.md explains the layers.
import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { filesIn, root } from '../project.mjs';

/** What each part may import besides itself and `text`. A file belongs to the longest name that fits. */
const layers = {
  text: [],
  log: [],
  jmx: ['log'],
  'config/types': ['jmx'],
  'config/format': ['config/types'],
  'config/filter': ['config/types'],
  protocol: ['jmx', 'config/types'],
  settings: ['log', 'config/format', 'config/types'],
  state: ['log'],
  config: ['log', 'jmx', 'state', 'settings'],
  security: ['log', 'jmx', 'protocol', 'state', 'settings', 'config'],
  server: ['log', 'jmx', 'settings', 'protocol', 'security'],
  adaptors: ['log', 'jmx', 'security', 'server'],
  fleet: ['log', 'jmx', 'config'],
  mbeans: ['log', 'jmx', 'state', 'protocol', 'config', 'fleet'],
  client: ['jmx/errors', 'jmx/info', 'protocol', 'config/types'],
  console: [
    'client',
    'jmx/errors',
    'jmx/info',
    'jmx/object-name',
    'protocol',
    'config/types',
    'config/supplied-keys',
  ],
  wiring: ['log', 'jmx', 'state', 'settings', 'config', 'security', 'server', 'adaptors', 'fleet', 'mbeans'],
  agent: ['log', 'jmx', 'settings', 'config', 'security', 'server', 'mbeans', 'wiring'],
  register: ['agent', 'log', 'settings'],
  index: ['agent', 'log', 'jmx', 'config', 'wiring'],
  // Beside the client, the command uses only what serves or works on local files.
  cli: [
    'client',
    'jmx/errors',
    'jmx/info',
    'jmx/object-name',
    'protocol',
    'log',
    'state',
    'settings',
    'agent',
    'config',
    'security/users',
    'fleet',
  ],
};

/** These do no I/O or run in browsers, so they import nothing from Node. */
const withoutNode = ['text', 'jmx', 'protocol', 'config/filter', 'console'];

const within = (file, part) => new RegExp(`^(src/)?${part}(/|\\.tsx?$)`).test(file);
const layerOf = (file) =>
  Object.keys(layers)
    .filter((layer) => within(file, layer))
    .sort((a, b) => b.length - a.length)[0];

function importsOf(file) {
  const source = readFileSync(join(root, file), 'utf8');
  return [...source.matchAll(/(?:\bfrom |^import |\b(?:import|require)\()'([^']+)'/gm)].map(
    (match) => match[1],
  );
}

function resolve(file, specifier) {
  const base = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '');
  return ['.ts', '.tsx', '/index.ts'].map((end) => base + end).find((path) => existsSync(join(root, path)));
}

const faults = [];
const graph = new Map();
for (const file of [...filesIn('src', /\.tsx?$/), ...filesIn('mbeans', /\.ts$/)]) {
  const layer = layerOf(file);
  if (!layer) faults.push(`${file} belongs to no layer`);
  const specifiers = importsOf(file);
  const targets = specifiers.flatMap((name) => (name.startsWith('.') && resolve(file, name)) || []);
  graph.set(file, targets);
  for (const target of targets) {
    if (![layer, 'text', ...(layers[layer] ?? [])].some((part) => within(target, part))) {
      faults.push(`${file} must not import ${target}`);
    }
  }
  if (withoutNode.includes(layer)) {
    faults.push(
      ...specifiers
        .filter((name) => name.startsWith('node:') && name !== 'node:async_hooks')
        .map((name) => `${file} must not import ${name}`),
    );
  }
}

const visited = new Set();
function findCycles(file, path) {
  if (path.includes(file)) faults.push(`cycle: ${[...path.slice(path.indexOf(file)), file].join(' -> ')}`);
  if (visited.has(file)) return;
  visited.add(file);
  for (const target of graph.get(file) ?? []) findCycles(target, [...path, file]);
}
for (const file of graph.keys()) findCycles(file, []);

for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
