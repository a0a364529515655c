// Measures the further memory that a heap snapshot takes, as a multiple of the used heap. It needs about 1 GB.
import { execFileSync } from 'node:child_process';
import { devNull } from 'node:os';

/** How many of what fill each heap. */
const HEAPS = {
  'long strings': [4000, (n) => Buffer.alloc(10_000, 65 + (n % 20)).toString()],
  'mixed objects': [
    150_000,
    (n) => ({ id: `user-${n}`, seen: new Date(), tags: [n, `t${n}`], get: () => n }),
  ],
  'objects of one or two fields': [500_000, (n) => ({ n, inner: { n } })],
};

for (const [name, [count, make]] of Object.entries(HEAPS)) {
  const program = `
    globalThis.kept = Array.from({ length: ${Number(count)} }, (_, n) => (${String(make)})(n));
    const { rss, heapUsed } = process.memoryUsage();
    require('node:v8').writeHeapSnapshot(${JSON.stringify(devNull)});
    (process.resourceUsage().maxRSS * 1024 - rss) / heapUsed`;
  const times = Number(execFileSync(process.execPath, ['--print', program], { encoding: 'utf8' }));
  console.log(`${name}: ${times.toFixed(1)} times the used heap`);
}
