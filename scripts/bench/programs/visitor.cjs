// A client whose work is to connect: once, again and again, or many times at once.
const { deepStrictEqual, equal, ok } = require('node:assert/strict');
const calls = require('./calls.cjs');
const { answerCommands, timed } = require('./commands.cjs');
const { inLanes, LeanWebSocket } = require('./lean-ws.cjs');
const { CACHE, CONFIG, HITS, keyOf, pidOf, settingOf } = require('./workload.cjs');

async function readConfig({ url, file, key }) {
  const client = await LeanWebSocket.open(url, 'viewer');
  equal(await client.call('invoke', CONFIG, 'getProperty', [pidOf(file), keyOf(key)]), settingOf(key));
  client.socket.destroy();
}

/** The milliseconds for one `read` of every pool. */
async function readPools({ url, pools }) {
  const { method, params, result } = calls.read({ pools });
  const client = await LeanWebSocket.open(url, 'viewer');
  let values;
  const ms = await timed(async () => (values = await client.call(method, ...params())));
  deepStrictEqual(values, result);
  await client.close();
  return ms;
}

/** Logs in, reads and listens, so that the agent holds all that it would for a real client. */
async function visit(url) {
  const client = await LeanWebSocket.open(url, 'viewer');
  equal(await client.call('getAttribute', CACHE, 'Hits'), HITS);
  ok((await client.call('addNotificationListener', CONFIG)).listener);
  return client;
}

answerCommands({
  readConfig: (what) => timed(() => readConfig(what)),
  readPools,
  stay: ({ url, count }) => timed(() => inLanes(count, () => visit(url))),
  comeAndGo: ({ url, count }) => timed(() => inLanes(count, async () => (await visit(url)).close())),
});
