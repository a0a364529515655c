// Runs the benchmark. The table goes to standard output as Markdown, and progress to standard error.
import { mkdirSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { root } from '../project.mjs';
import { chartOf } from './harness/chart.mjs';
import { Lab } from './harness/lab.mjs';
import { acrossRuns } from './harness/row.mjs';
import { lineOf, tableOf } from './harness/table.mjs';
import { SCENARIOS } from './scenarios/index.mjs';

const USAGE = `Usage: npm run bench -- [name…] [options]

  --quick        small sizes and short rounds: shows that a scenario works, not how fast it is
  --rounds N     measure each side N times, in place of the scenario's own number
  --runs N       do all of it N times, and give the median and the range of the runs
  --no-java      leave out the scenarios that have a Java peer
  --profile DIR  have each agent write a .cpuprofile there; read one with scripts/bench/top-functions.mjs
  --chart FILE   draw the ratios there; --runs 3 alone draws docs/benchmark.svg

${Object.entries(SCENARIOS)
  .map(([name, { about }]) => `  ${name.padEnd(14)} ${about}`)
  .join('\n')}`;

function readArguments() {
  try {
    const [flag, text] = [{ type: 'boolean' }, { type: 'string' }];
    const { values, positionals } = parseArgs({
      allowPositionals: true,
      options: {
        quick: flag,
        'no-java': flag,
        help: flag,
        rounds: text,
        runs: text,
        profile: text,
        chart: text,
      },
    });
    const unknown = positionals.find((name) => !Object.hasOwn(SCENARIOS, name));
    if (unknown) throw new Error(`There is no scenario ${unknown}`);
    for (const name of ['rounds', 'runs'])
      if (!/^[1-9]\d*$/.test(values[name] ?? '1')) throw new Error(`--${name} takes a whole number from 1`);
    return { ...values, runs: Number(values.runs ?? 1), names: positionals };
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

/** For each scenario, the rows of each run. */
const results = new Map(names.map((name) => [name, []]));
const failed = [];
for (const name of Array.from({ length: options.runs }, () => names).flat()) {
  console.error(`${name}: ${SCENARIOS[name].about}`);
  const began = performance.now();
  lab = new Lab(name, { quick: options.quick, rounds: options.rounds && Number(options.rounds), profiles });
  try {
    const found = await SCENARIOS[name].run(lab);
    results.get(name).push(found);
    for (const row of found) console.error(lineOf(row));
    console.error(`  (${((performance.now() - began) / 1000).toFixed(0)} s)`);
  } catch (error) {
    failed.push(name);
    if (!signalled) console.error(`  FAILED: ${error.message}`);
  } finally {
    await lab.close();
  }
  if (signalled) process.exit(128 + constants.signals[signalled]);
}

const rows = [...results.values()].flatMap(
  (runs) => runs[0]?.map((_, at) => acrossRuns(runs.map((found) => found[at]))) ?? [],
);
if (rows.length > 0) console.log(tableOf(rows, options));
const published = process.argv.slice(2).join(' ') === '--runs 3';
const chart =
  fromCaller(options.chart) ?? (published && failed.length === 0 && join(root, 'docs/benchmark.svg'));
if (chart) {
  writeFileSync(chart, chartOf(rows));
  console.error(`Drew ${chart}`);
}
// A missed target is a finding, and the table shows it. Only a wrong reply or a broken run is a failure.
if (failed.length > 0) {
  console.error(`Failed: ${failed.join(', ')}`);
  process.exitCode = 1;
}
