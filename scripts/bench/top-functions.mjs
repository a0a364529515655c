// Prints the functions with the most self time in one or more CPU profiles, added up.
// Usage: node scripts/bench/top-functions.mjs [--top N] FILE.cpuprofile…
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';

const { values, positionals: files } = parseArgs({
  allowPositionals: true,
  options: { top: { type: 'string', default: '25' } },
});
if (files.length === 0) {
  console.error('Usage: node scripts/bench/top-functions.mjs [--top N] FILE.cpuprofile…');
  process.exit(2);
}

function labelOf({ functionName, url, lineNumber }) {
  const place = url && `  ${url.replace(/^.*\/(dist|node_modules|scripts)\//, '')}:${lineNumber + 1}`;
  return `${functionName || '(anonymous)'}${place}`;
}

const selfMs = new Map();
for (const file of files) {
  const { nodes, samples, timeDeltas } = JSON.parse(readFileSync(file, 'utf8'));
  const labels = new Map(nodes.map(({ id, callFrame }) => [id, labelOf(callFrame)]));
  samples.forEach((id, index) => {
    const label = labels.get(id);
    // A delta is the time before its sample, so a sample lasts for the next one.
    selfMs.set(label, (selfMs.get(label) ?? 0) + (timeDeltas[index + 1] ?? 0) / 1000);
  });
}
const idle = selfMs.get('(idle)') ?? 0;
selfMs.delete('(idle)');
const busy = [...selfMs.values()].reduce((sum, ms) => sum + ms, 0);

console.log(`${busy.toFixed(0)} ms busy, ${idle.toFixed(0)} ms idle`);
for (const [label, ms] of [...selfMs].sort((a, b) => b[1] - a[1]).slice(0, Number(values.top))) {
  console.log(`${((100 * ms) / busy).toFixed(1).padStart(5)}% ${ms.toFixed(0).padStart(7)} ms  ${label}`);
}
