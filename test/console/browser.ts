import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { source as axeSource } from 'axe-core';
import { testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { root } from '../support/project';

export const USERS = {
  'users.properties': 'ada = ada-pw,admin\nmax = max-pw,manager\nvera = vera-pw,viewer\n',
};

let launching;
after(async () => (await launching)?.browser?.close());

/** A test with a fresh tab. It fails on any error in the browser's console that `tab.expected` does not match. */
export function browserTest(name, body: (t, tab: Tab) => Promise<void>) {
  test(name, async (t) => {
    launching ??= import(pathToFileURL(join(root, 'scripts/tools/chromium.mjs')).href).then((it) =>
      it.launchChromium(),
    );
    const { browser, skip } = await launching;
    if (skip) return t.skip(skip);
    const context = await browser.newContext({ viewport: { width: 1100, height: 800 } });
    const tab = new Tab(t, await context.newPage());
    try {
      await body(t, tab);
      assert.deepEqual(tab.errors, []);
    } catch (error) {
      t.diagnostic([...tab.errors, await tab.page.locator('body').innerText()].join('\n').slice(0, 3000));
      throw error;
    } finally {
      await context.close();
    }
  });
}

class Tab {
  readonly errors: string[] = [];
  expected: RegExp | undefined;

  constructor(
    readonly t,
    readonly page,
  ) {
    page.setDefaultTimeout(20_000);
    page.on('pageerror', (error) => this.errors.push(String(error.stack)));
    page.on('console', (message) => {
      if (message.type() === 'error' && !this.expected?.test(message.text()))
        this.errors.push(message.text());
    });
  }

  /** Starts an agent, lets `prepare` fill it, logs in by the token or as `user`, and goes to `hash`. */
  async start({ files = {}, options = {}, prepare = (_agent) => {}, user = '', hash = '' } = {}) {
    const made = await testAgent(this.t, { ...USERS, ...files }, options);
    defer(this.t, () => this.page.close());
    prepare(made.agent);
    await this.page.goto(`${made.origin}/${user ? hash : `#token=${made.agent.token}`}`);
    if (user) await this.logIn(user);
    await this.sees('Live', { exact: true });
    if (hash && !user) await this.go(hash);
    return made;
  }

  async logIn(user, password = `${user}-pw`) {
    await this.field('User').fill(user);
    await this.field('Password').fill(password);
    await this.press('Log in');
  }

  go = (hash) => this.page.evaluate((to) => (location.hash = to), hash);
  field = (label) => this.page.getByLabel(label, { exact: true });
  group = (name) => this.page.getByRole('group', { name, exact: true });
  button = (name, scope = this.page) => scope.getByRole('button', { name, exact: typeof name === 'string' });
  press = (name, scope = this.page) => this.button(name, scope).click();
  confirm = (name) => this.press(name, this.page.getByRole('dialog'));
  sees = (text, options = {}) => this.page.getByText(text, options).first().waitFor();
  lacks = (text) => this.page.getByText(text).first().waitFor({ state: 'detached' });

  async holds(label, value) {
    await this.page.waitForFunction(
      ([name, wanted]) => document.querySelector<any>(`[aria-label="${CSS.escape(name)}"]`)?.value === wanted,
      [label, value],
    );
  }

  /** Waits until a list or tree has exactly these rows. */
  async lists(titles) {
    await this.page.waitForFunction(
      (wanted) =>
        JSON.stringify([...document.querySelectorAll<any>('.row')].map((row) => row.title)) === wanted,
      JSON.stringify(titles),
    );
  }

  async save() {
    await this.press('Review and save');
    await this.confirm('Save');
    await this.sees('Saved.');
  }

  /** Fails on a serious finding of axe-core: in light on a desk, then in dark at a phone's width. */
  async audit() {
    const { page } = this;
    if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axeSource);
    for (const [colorScheme, width] of [
      ['dark', 360],
      ['light', 1100],
    ]) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 800 });
      const findings = await page.evaluate(async () => {
        const { violations } = await (window as any).axe.run({ preload: false, resultTypes: ['violations'] });
        return violations
          .filter(({ impact }) => impact === 'serious' || impact === 'critical')
          .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`));
      });
      assert.deepEqual(findings, []);
      const tooWide = await page.evaluate(() =>
        [...document.querySelectorAll('html, .page, dialog')]
          .filter((box) => box.scrollWidth > box.clientWidth)
          .map((box) => box.tagName),
      );
      assert.deepEqual(tooWide, [], `nothing scrolls sideways at ${width} pixels`);
    }
  }
}
