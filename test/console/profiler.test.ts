import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { plantedApplication } from '../diagnostics/planted';
import { originOf } from '../support/group';
import { browserTest } from './browser';

const NAME = '20200101T000000000Z-1-abcd.heapprofile';
const MARKUP = '<img src=x onerror=alert(1)>';

const node = (functionName, kib, ...children) => ({
  callFrame: { functionName, url: '/srv/shop.js', lineNumber: functionName.length, columnNumber: 0 },
  selfSize: kib * 1024,
  children,
});
const PROFILE = JSON.stringify({
  head: node(
    '(root)',
    0,
    node('serve', 0, node('render', 500), node('parse', 100, node('scan', 149), node('tiny', 1))),
    node(MARKUP, 250),
  ),
});

function partsOf({ page }) {
  const graph = page.getByRole('figure', { name: 'Flame graph' });
  const table = page.getByRole('region', { name: 'Hottest functions' });
  return {
    graph,
    table,
    call: (name) => graph.getByRole('button', { name: new RegExp(`^${name},`) }),
    first: (name) => table.locator('tbody tr:first-child', { hasText: name }).waitFor(),
  };
}

browserTest(
  'one button gives a flame graph with the busy function, and another one with the leak',
  async (t, tab) => {
    const { url } = await plantedApplication(t);
    const { call, first } = partsOf(tab);
    await tab.page.goto(`${originOf(url)}/#/profiler`);
    await tab.logIn('ada', 'ada');
    await tab.press('Profile CPU');
    await first('crunchNumbers');
    await call('crunchNumbers').first().waitFor();
    await tab.press('Profile allocations');
    await first('rememberForEver');
    await call('rememberForEver').first().waitFor();

    await tab.field('Duration').selectOption('10 min');
    await tab.press('Profile CPU');
    await tab.press('Stop now');
    await tab.page.locator('.diagnostic-file').nth(2).waitFor();
    await tab.page.close();
  },
);

browserTest(
  'the graph is to scale, zooms and searches, and its file is saved and deleted',
  async (_, tab) => {
    const { base } = await tab.start({ user: 'ada' });
    const folder = join(base, 'data/mbean/diagnostics');
    mkdirSync(folder);
    writeFileSync(join(folder, NAME), PROFILE);
    const { graph, table, call, first } = partsOf(tab);
    const percent = async (name) =>
      Math.round((100 * (await call(name).boundingBox()).width) / (await call('all').boundingBox()).width);
    await tab.go('#/profiler');
    await tab.page.getByRole('link', { name: 'Allocation profile' }).click();
    await first('render');
    assert.deepEqual([await percent('serve'), await percent('render'), await percent('parse')], [75, 50, 25]);
    assert.equal(await call('tiny').count(), 0);
    await graph.getByText(MARKUP).waitFor();
    await call('parse').hover();
    await graph.getByText('250 KiB (25%) in all, 100 KiB (10%) by itself').waitFor();
    await tab.press('Total', table);
    await first('serve');
    await tab.audit();

    await call('parse').click();
    await tab.sees('Hottest functions within parse');
    await call('tiny').waitFor();
    assert.deepEqual(
      [await percent('parse'), await percent('scan'), await call('render').count()],
      [100, 60, 0],
    );
    for (const key of ['ArrowDown', 'Enter']) await tab.page.keyboard.press(key);
    await tab.sees('Hottest functions within scan');
    await tab.press('Reset zoom');
    await call('render').waitFor();

    await tab.field('Search functions').fill('SCAN');
    await tab.sees('The search finds 1 function, with 14.9% of that.');
    assert.deepEqual(await graph.locator('.match').allTextContents(), ['scan']);
    assert.equal(await table.locator('tbody tr').count(), 1);
    await tab.audit();

    const [download] = await Promise.all([tab.page.waitForEvent('download'), tab.press(`Download ${NAME}`)]);
    assert.deepEqual(
      [download.suggestedFilename(), readFileSync(await download.path(), 'utf8')],
      [NAME, PROFILE],
    );
    await tab.press(`Delete ${NAME}`);
    await tab.confirm('Delete');
    await tab.sees('No profile is open');
    assert.deepEqual(readdirSync(folder), []);
    await tab.go(`#/profiler/${NAME}`);
    await tab.sees('There is no diagnostic file');
  },
);

browserTest('a manager is told why there are no profiles, and is denied nothing', async (_, tab) => {
  const { base } = await tab.start({ user: 'max', hash: `#/profiler/${NAME}` });
  await tab.sees('Your role (manager) may not see profiles.');
  assert.equal(await tab.button('Profile CPU').getAttribute('aria-disabled'), 'true');
  assert.doesNotMatch(readFileSync(join(base, 'data/mbean/audit.log'), 'utf8'), /Diagnostics/);
});
