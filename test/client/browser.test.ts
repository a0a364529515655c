import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { chromium } from 'playwright-core';
import { CONFIG, testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { root } from '../support/project';
import { findTool, TOOLS } from '../support/system-tools';

test('in a real browser the client logs in, calls and listens', async (t) => {
  const tool = await findTool(TOOLS.chromium);
  if (tool.skip) return t.skip(tool.skip);
  const site = createServer((request, response) => {
    const isScript = request.url === '/client.mjs';
    response.setHeader('content-type', isScript ? 'text/javascript' : 'text/html');
    response.end(isScript ? readFileSync(join(root, 'dist/browser/client.mjs')) : '<!doctype html>');
  });
  await once(site.listen(0, '127.0.0.1'), 'listening');
  defer(t, () => site.close());
  const origin = `http://127.0.0.1:${(site.address() as any).port}`;
  const { agent, read } = await testAgent(
    t,
    { 'app.cfg': 'size=1\n' },
    { settings: { allowedOrigins: origin } },
  );
  const browser = await chromium.launch({ executablePath: tool.path, env: tool.env });
  defer(t, () => browser.close());
  const page = await browser.newPage();
  await page.goto(origin);
  const result = await page.evaluate(
    async ({ url, token, name, module }) => {
      const { connect } = await import(module);
      const refusal = await connect(url, { token: 'wrong' }).catch((error) => error.type);
      const client = await connect(url, { token });
      let hear;
      const heard = new Promise<any>((resolve) => (hear = resolve));
      await client.listen(name, hear);
      await client.proxy(name).setProperty('app', 'size', '2');
      const { type } = await heard;
      await client.close();
      return [refusal, type, client.state];
    },
    { url: agent.url, token: agent.token, name: CONFIG, module: `${origin}/client.mjs` },
  );
  assert.deepEqual(result, ['SecurityException', 'config.updated', 'closed']);
  assert.equal(read('app.cfg'), 'size=2\n');
});
