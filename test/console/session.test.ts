import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { startAgent } from '../../src/index';
import { testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { inboxLogger } from '../support/inbox';
import { browserTest, USERS } from './browser';

const app = { files: { 'app.cfg': 'size = 1\nhost = a\n' }, hash: '#/config/app' };

browserTest("the link's token logs in, leaves the address bar, and lasts until logout", async (t, tab) => {
  const { agent, origin } = await tab.start();
  assert.equal(tab.page.url(), `${origin}/#/`);
  await tab.page.reload();
  await tab.sees('karaf admin');
  await tab.press('Log out');
  await tab.page.reload();
  await tab.press('Use a token');
  await tab.field('Token').fill(` ${agent.token} `);
  await tab.page.keyboard.press('Enter');
  await tab.sees('karaf admin');
});

browserTest('a password logs in to the page that was asked for, and is stored nowhere', async (t, tab) => {
  const { origin } = await testAgent(t, { ...USERS, ...app.files });
  await tab.page.goto(`${origin}/${app.hash}`);
  await tab.logIn('max', 'wrong');
  await tab.page.getByRole('alert').getByText(/wrong/i).waitFor();
  await tab.audit();
  await tab.logIn('max');
  await tab.holds('Value of size', '1');
  assert.equal(await tab.page.evaluate(() => localStorage.length + sessionStorage.length), 0);

  await tab.field('Value of size').fill('2');
  await tab.press('Log out');
  await tab.confirm('Discard and log out');
  await tab.logIn('ada');
  await tab.holds('Value of size', '1');
});

browserTest('an agent without logins opens at once, and the chosen theme is kept', async (t, tab) => {
  const { origin } = await testAgent(t, {}, { auth: false });
  await tab.page.goto(`${origin}/#/nowhere`);
  await tab.sees('no login');
  await tab.sees('There is no such page');
  const scheme = () => tab.page.evaluate(() => getComputedStyle(document.body).colorScheme);
  await tab.press('Switch between light and dark');
  await tab.page.reload();
  await tab.sees('no login');
  assert.equal(await scheme(), 'dark');
});

browserTest('a lost connection shows and recovers, and unsaved edits outlive a restart', async (t, tab) => {
  tab.expected = /^WebSocket connection to .* failed/;
  const { agent, base, origin, read, save } = await tab.start(app);
  const restart = async (token?) => {
    const next = await startAgent({ base, port: Number(new URL(origin).port), token, logger: inboxLogger() });
    defer(t, () => next.close());
    return next;
  };
  await tab.field('Value of size').fill('2');
  await tab.press('Review and save');
  await tab.sees('After: size = 2');
  await agent.close();
  await tab.sees('The connection to the agent is lost');
  await tab.confirm('Save');
  await tab.sees('nothing was sent');
  await tab.confirm('Cancel');
  await tab.audit();

  save('app.cfg', 'size = 1\nhost = b\n');
  const second = await restart(agent.token);
  await tab.lacks('The connection to the agent is lost');
  await tab.holds('Value of host', 'b');
  assert.equal(read('app.cfg'), 'size = 1\nhost = b\n');
  await second.config.apply('app', { set: { host: 'c' } });
  await tab.holds('Value of host', 'c');
  await tab.go('#/notifications');
  await tab.sees('Some notifications were missed');

  await second.close();
  const third = await restart();
  await tab.sees('no longer accepts your login');
  await tab.go(`#token=${third.token}`);
  await tab.sees('Uptime');
  assert.equal(tab.page.url(), `${origin}/#/`);
  await tab.go(app.hash);
  await tab.save();
  assert.equal(read('app.cfg'), 'size = 2\nhost = c\n');
});

browserTest(
  "it works on an application's server behind a proxy's prefix, without the final slash",
  async (t, tab) => {
    const listen = async (server) => {
      await once(server.listen(0, '127.0.0.1'), 'listening');
      defer(t, () => server.close().closeAllConnections());
      return server.address().port;
    };
    const server = createServer((_, response) => response.writeHead(404).end());
    const port = await listen(server);
    const { agent } = await testAgent(t, app.files, { server, path: '/mbean' });
    const inner = ({ url }) => url.replace(/^\/ops\/shop/, '');
    const proxy = createServer((outer, response) => {
      const options = { host: '127.0.0.1', port, path: inner(outer), headers: outer.headers, agent: false };
      request(options, (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers))).end();
    }).on('upgrade', (outer, socket) => {
      const target = connect(port, '127.0.0.1').on('error', () => socket.destroy());
      const headers = Object.entries(outer.headers).map(([name, value]) => `${name}: ${String(value)}\r\n`);
      target.write(`GET ${inner(outer)} HTTP/1.1\r\n${headers.join('')}\r\n`);
      socket
        .on('error', () => target.destroy())
        .pipe(target)
        .pipe(socket);
    });
    const address = `http://127.0.0.1:${await listen(proxy)}/ops/shop/mbean`;
    const asked = [];
    tab.page.on('request', (each) => asked.push(each.url()));
    tab.page.on('websocket', (socket) => asked.push(socket.url().replace('ws', 'http')));

    await tab.page.goto(`${address}#token=${agent.token}`);
    await tab.sees('Uptime');
    assert.equal(tab.page.url(), `${address}/#/`);
    assert.ok(asked.includes(`${address}/rpc`));
    assert.deepEqual(
      asked.filter((url) => !url.startsWith(address)),
      [],
    );
  },
);
