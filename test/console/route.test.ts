import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { testAgent } from '../support/agent';

const PATHS = ['/', '/console.js', '/console.css', '/console.svg'];

async function ask(origin, path, headers = {}) {
  const [response] = await once(get(origin, { path, headers, agent: false }), 'response');
  return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
}

test('the files need no login, and come gzipped within 150 kB to those who accept that', async (t) => {
  const { origin } = await testAgent(t);
  let total = 0;
  for (const path of PATHS) {
    const plain = await ask(origin, path, { 'accept-encoding': 'br, gzip;q=0' });
    const packed = await ask(origin, path, { 'accept-encoding': 'br, gzip;q=0.5' });
    assert.deepEqual([plain.status, plain.headers['content-encoding']], [200, undefined]);
    assert.equal(packed.headers['content-encoding'], 'gzip');
    assert.deepEqual(gunzipSync(packed.body), plain.body);
    total += packed.body.length;
  }
  assert.ok(total <= 150_000, `${total} bytes`);
});

test('a file that the browser already has is not sent again', async (t) => {
  const { origin } = await testAgent(t);
  const { etag } = (await ask(origin, '/console.js')).headers;
  assert.equal((await ask(origin, '/console.js', { 'if-none-match': `"other", ${etag}` })).status, 304);
  assert.equal((await ask(origin, '/console.css', { 'if-none-match': etag })).status, 200);
});

test('the page allows no inline code, no other origin and no framing', async (t) => {
  const { origin } = await testAgent(t);
  const { headers } = await ask(origin, '/');
  const policy = headers['content-security-policy'];
  assert.match(policy, /default-src 'none'.*frame-ancestors 'none'/);
  assert.doesNotMatch(policy, /unsafe|\*|:/);
  assert.equal(headers['x-content-type-options'], 'nosniff');
});

test('other sites may link to the page and to nothing else, and no other file is served', async (t) => {
  const { origin } = await testAgent(t);
  const foreign = { 'sec-fetch-site': 'cross-site' };
  assert.equal((await ask(origin, '/', foreign)).status, 200);
  assert.equal((await ask(origin, '/console.js', foreign)).status, 403);
  assert.equal((await ask(origin, '/../../package.json')).status, 404);
});

test('the bundle carries the licences of its libraries', async (t) => {
  const { origin } = await testAgent(t);
  const script = String((await ask(origin, '/console.js')).body);
  for (const library of ['preact', 'uplot'])
    assert.match(script, new RegExp(`/\\*! ${library}[^*]*Copyright[^*]*Permission is hereby granted`));
});
