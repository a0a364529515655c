// Runs the benchmark. The table goes to standard output as Markdown, and progress to standard error.
import { mkdirSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { root } from '../project.mjs';
import { chartOf } from './harness/chart.mjs';
import { Lab } from './harness/lab.mjs';
import { lineOf, tableOf } from './harness/table.mjs';
import { SCENARIOS } from './scenarios/index.mjs';

const USAGE = `Usage: npm run bench -- [name…] [options]

  --quick        small sizes and short rounds: shows that a scenario works, not how fast it is
  --rounds N     measure each side N times, in place of the scenario's own number
  --no-java      leave out the scenarios that have a Java peer
  --profile DIR  have each agent write a .cpuprofile there; read one with scripts/bench/top-functions.mjs
  --chart FILE   draw the ratios there; a full run draws docs/benchmark.svg

${Object.entries(SCENARIOS)
  .map(([name, { about }]) => `  ${name.padEnd(14)} ${about}`)
  .join('\n')}`;

function readArguments() {
  try {
    const [flag, text] = [{ type: 'boolean' }, { type: 'string' }];
    const { values, positionals } = parseArgs({
      allowPositionals: true,
      options: { quick: flag, 'no-java': flag, help: flag, rounds: text, profile: text, chart: text },
    });
    const unknown = positionals.find((name) => !Object.hasOwn(SCENARIOS, name));
    if (unknown) throw new Error(`There is no scenario ${unknown}`);
    if (!/^[1-9]\d*$/.test(values.rounds ?? '1')) throw new Error('--rounds takes a whole number from 1');
    return { ...values, names: positionals };
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exit(2);
  }
}

const options = readArguments();
if (options.help) {
  console.log(USAGE);
  process.exit(0);
}
// npm runs its scripts in the project's root, wherever it was called.
const fromCaller = (path) => path && resolve(process.env.INIT_CWD ?? '.', path);
const profiles = fromCaller(options.profile);
if (profiles) mkdirSync(profiles, { recursive: true });
const names = (options.names.length > 0 ? options.names : Object.keys(SCENARIOS)).filter(
  (name) => !(options['no-java'] && SCENARIOS[name].needsJava),
);

let lab;
let signalled;
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => {
    signalled = signal;
    void lab?.close();
  });
}

const rows = [];
const failed = [];
for (const name of names) {
  console.error(`${name}: ${SCENARIOS[name].about}`);
  const began = performance.now();
  lab = new Lab(name, { quick: options.quick, rounds: options.rounds && Number(options.rounds), profiles });
  try {
    for (const row of await SCENARIOS[name].run(lab)) {
      rows.push(row);
      console.error(lineOf(row));
    }
    console.error(`  (${((performance.now() - began) / 1000).toFixed(0)} s)`);
  } catch (error) {
    failed.push(name);
    if (!signalled) console.error(`  FAILED: ${error.message}`);
  } finally {
    await lab.close();
  }
  if (signalled) process.exit(128 + constants.signals[signalled]);
}

if (rows.length > 0) console.log(tableOf(rows, options));
const full = process.argv.length === 2;
const chart = fromCaller(options.chart) ?? (full && failed.length === 0 && join(root, 'docs/benchmark.svg'));
if (chart) {
  writeFileSync(chart, chartOf(rows));
  console.error(`Drew ${chart}`);
}
// A missed target is a finding, and the table shows it. Only a wrong reply or a broken run is a failure.
if (failed.length > 0) {
  console.error(`Failed: ${failed.join(', ')}`);
  process.exitCode = 1;
}
