// How smooth the console is with 10,000 MBeans and 10,000 configurations: frames while scrolling, and the
// time from a key in the search field to the next painted frame.
// Run after a build: node scripts/bench/console-scale.mjs
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { consoleLink, launchChromium } from '../tools/chromium.mjs';
import { startScene } from './console-scene.mjs';
import { root } from '../project.mjs';

const COUNT = 10_000;
const FRAMES = 180;
/** At the 95th percentile: at most one frame skipped at 60 Hz, and an answer that feels immediate. */
const MOST_MS = { frame: 34, key: 100 };

const { defineMBean } = createRequire(import.meta.url)(join(root, 'dist/src/index.js'));
const ids = Array.from({ length: COUNT }, (_, id) => id);
const percentile = (times, share) => times.toSorted((a, b) => a - b)[Math.ceil(times.length * share) - 1];
const rounded = (time) => Number(time.toFixed(1));

/** In the page: the time between frames, each of which scrolls by a whole screen of new rows. */
async function scrollTimes(frames) {
  const list = document.querySelector('.rows');
  const nextFrame = () => new Promise(requestAnimationFrame);
  const times = [];
  for (let last = await nextFrame(); times.length < frames;) {
    list.scrollTop += list.clientHeight;
    const now = await nextFrame();
    times.push(now - last);
    last = now;
  }
  if (list.scrollTop < frames * list.clientHeight) throw new Error('The list did not scroll');
  return times;
}

/** In the page: types a text and deletes it again, three times. */
async function keyTimes(text) {
  const field = document.querySelector('.side input');
  const starts = Array.from(text, (_, at) => text.slice(0, at + 1));
  const times = [];
  for (const typed of Array(3)
    .fill([...starts, ...starts.toReversed().slice(1), ''])
    .flat()) {
    const start = performance.now();
    field.value = typed;
    field.dispatchEvent(new Event('input'));
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    times.push(performance.now() - start);
  }
  return times;
}

async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function measure(page, { title, everything, one }) {
  const tally = (text) => page.locator('.tally', { hasText: text }).waitFor();
  const search = (text, found) =>
    page
      .locator('.side input')
      .fill(text)
      .then(() => tally(found));
  const opening = await timed(() =>
    page
      .getByRole('link', { name: title })
      .first()
      .click()
      .then(() => tally(/^10,0/)),
  );
  // For configurations, the first search also fetches every value.
  const firstSearch = await timed(() => search(one, /^1 of/));
  await search(everything, /^10,000 of/);
  const samples = {
    frame: await page.evaluate(scrollTimes, FRAMES),
    key: await page.evaluate(keyTimes, one),
  };
  console.log(`${title}: opens in ${Math.round(opening)} ms, first search ${Math.round(firstSearch)} ms`);
  for (const [what, times] of Object.entries(samples)) {
    const [median, p95, longest] = [0.5, 0.95, 1].map((share) => rounded(percentile(times, share)));
    const verdict = p95 <= MOST_MS[what] ? 'within' : 'OVER';
    console.log(
      `  ${what}: median ${median} ms, p95 ${p95} ms (${verdict} ${MOST_MS[what]}), longest ${longest} ms`,
    );
    if (p95 > MOST_MS[what]) process.exitCode = 1;
  }
}

const { browser, skip } = await launchChromium();
if (skip) process.exit(1);
const files = ids.map((id) => [
  `tenant.${id}.cfg`,
  `host = node-${id}.internal\nport = ${id}\nplan = standard\n`,
]);
const { agent, stop } = await startScene(Object.fromEntries(files));
try {
  for (const id of ids) {
    agent.register(
      defineMBean({ size: id }, { attributes: { size: {} } }),
      `tenants:type=Pool,name=pool-${id}`,
    );
  }
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  await page.goto(consoleLink(agent));
  await page.getByText('Uptime').waitFor();
  await measure(page, { title: 'MBeans', everything: 'pool', one: 'pool-9876' });
  await measure(page, { title: 'Configuration', everything: 'tenant', one: 'node-9876' });
} finally {
  await browser.close();
  await stop();
}
