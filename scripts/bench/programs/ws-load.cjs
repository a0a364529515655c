// The load generator for every WebSocket server. Its frames are made in advance, and those that one read of
// replies makes room for leave in one write.
const { deepStrictEqual } = require('node:assert/strict');
const calls = require('./calls.cjs');
const { answerCommands } = require('./commands.cjs');
const { replyCheck } = require('./lean-tcp.cjs');
const { LeanWebSocket, requestFrame } = require('./lean-ws.cjs');
const { Load } = require('./load.cjs');

/** Ids have three digits, so that all frames of a connection have one length. */
const FIRST_ID = 100;
const load = new Load();

function drive(client, call, index, ids) {
  const each = (make) => Array.from({ length: ids }, (_, n) => make(FIRST_ID + n));
  const frames = Buffer.concat(each((id) => requestFrame(id, call.method, call.params(index, id))));
  const frameLength = frames.length / ids;
  const checks = each((id) =>
    replyCheck((reply) => deepStrictEqual(reply, { jsonrpc: '2.0', id, result: call.result })),
  );
  let [sent, received, reported] = [0, 0, 0];

  const connection = {
    lastParams: () => call.params(index, FIRST_ID + ((sent - 1) % ids)),
    send(count) {
      const wraps = (sent % ids) + count > ids;
      if (wraps) client.socket.cork();
      for (const goal = sent + count; sent < goal;) {
        const from = sent % ids;
        const to = Math.min(ids, from + goal - sent);
        client.socket.write(frames.subarray(from * frameLength, to * frameLength));
        sent += to - from;
      }
      if (wraps) client.socket.uncork();
    },
  };
  client.onMessage = (bytes, start, end) => checks[received++ % ids](bytes, start, end);
  client.socket.afterRead = () => {
    if (received > reported) load.answered(connection, received - reported);
    reported = received;
  };
  return connection;
}

async function connect(plan) {
  const call = calls[plan.call](plan);
  load.inFlight = plan.inFlight ?? 1;
  const ids = Math.min(2 * load.inFlight, 900);
  for (let index = 0; index < plan.connections; index++) {
    load.connections.push(drive(await LeanWebSocket.open(plan.url, call.role), call, index, ids));
  }
}

answerCommands({
  connect,
  run: (ms) => load.forTime(ms),
  runCalls: (count) => load.forCalls(count),
  lastParams: () => load.connections.map((connection) => connection.lastParams()),
});
