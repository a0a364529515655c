// Compiles and runs the tests. Arguments select files by a part of their path: `npm test -- jmx/ filter`.
import { findJava } from './tools/java.mjs';
import { filesIn, refresh, run, tsc } from './project.mjs';
import { findTool, TOOLS } from './tools/system.mjs';

const parts = process.argv.slice(2);
// Without --noResolve, the source that the tests import would be compiled again.
await refresh('dist/test', filesIn('test', /\.ts$|tsconfig\.json$/), () => tsc('-p', 'test', '--noResolve'));
const files = filesIn('dist/test', /\.test\.js$/).filter(
  (path) => parts.length === 0 || parts.some((part) => path.includes(part)),
);
if (files.length === 0) {
  console.error(`No test file matches ${parts.join(' or ')}`);
  process.exit(1);
}
// A test would set up its own tool, but a slow download should not count against its time limit.
if (parts.length === 0) {
  for (const tool of Object.values(TOOLS)) await findTool(tool);
  await findJava();
}
run(process.execPath, [
  '--test',
  '--test-concurrency=2',
  '--test-timeout=300000',
  '--test-reporter=spec',
  ...files,
]);
