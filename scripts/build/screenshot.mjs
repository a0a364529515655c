// Takes docs/console.png: the overview in light, and the configuration editor in dark.
// Run after a build: node scripts/build/screenshot.mjs
import { join } from 'node:path';
import { consoleLink, launchChromium } from '../tools/chromium.mjs';
import { startScene } from '../bench/console-scene.mjs';
import { root } from '../project.mjs';

/** Long enough to fill the charts. */
const WATCH_MS = 35_000;

const { browser, skip } = await launchChromium();
if (skip) process.exit(1);
const { agent, stop } = await startScene();
try {
  const page = await browser.newPage({ viewport: { width: 1100, height: 744 }, deviceScaleFactor: 1.5 });
  const picture = async () => `data:image/png;base64,${(await page.screenshot()).toString('base64')}`;
  await page.goto(consoleLink(agent));
  await page.waitForTimeout(WATCH_MS);
  const overview = await picture();

  await page.emulateMedia({ colorScheme: 'dark' });
  await page.setViewportSize({ width: 1020, height: 650 });
  await page.getByRole('link', { name: 'Configuration' }).click();
  await page.getByRole('option', { name: 'com.acme.db-main' }).click();
  await page.getByLabel('Value of poolSize').fill('40');
  await page.getByText('1 unsaved change').waitFor();
  const editor = await picture();

  const sheet = await browser.newPage({ viewport: { width: 1560, height: 1200 } });
  await sheet.setContent(`
    <style>img { position: absolute; border: 1px solid #8888; border-radius: 12px; box-shadow: 0 6px 20px #0003 }</style>
    <img src="${overview}" style="left: 20px; top: 16px; width: 1100px">
    <img src="${editor}" style="right: 20px; bottom: 28px; width: 1020px">`);
  await sheet.screenshot({ path: join(root, 'docs/console.png'), omitBackground: true });
} finally {
  await browser.close();
  await stop();
}
