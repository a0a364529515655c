import assert from 'node:assert/strict';
import { inFunction, watchedFolder } from '../diagnostics/watchdog/application';
import { originOf } from '../support/group';
import { browserTest } from './browser';

browserTest('the overview lists stalls, with their stacks for admins alone', async (t, tab) => {
  const { start, stall, release } = watchedFolder(t);
  const app = await start();
  const card = tab.page.getByRole('region', { name: 'Event-loop stalls' });
  await tab.page.goto(`${originOf(app.url)}/`);
  await tab.logIn('vic', 'vic');
  await card.waitFor();

  app.send('busy');
  await stall(inFunction('crunchNumbers'));
  release('busy');
  await card
    .getByText(/Blocked for .* in JavaScript/)
    .first()
    .waitFor();
  await tab.sees('Your role (viewer) may not see the stacks.');
  assert.doesNotMatch(await card.innerHTML(), /crunchNumbers|app\.cjs/);

  await tab.press('Log out');
  await tab.logIn('ada', 'ada');
  await card.locator('details', { hasText: 'crunchNumbers' }).getByText('Stack').click();
  await card.getByText(/at crunchNumbers \(.*app\.cjs:\d+:\d+\)/).waitFor();
  await tab.audit();
  await tab.page.close();
});

browserTest('the overview has no list of stalls while the watchdog is off', async (_, tab) => {
  await tab.start();
  await tab.sees('No monitors are set up.');
  await tab.page
    .getByRole('figure', { name: 'CPU' })
    .getByText(/process [\d.]+%/)
    .first()
    .waitFor();
  assert.equal(await tab.page.getByRole('region', { name: 'Event-loop stalls' }).count(), 0);
});
