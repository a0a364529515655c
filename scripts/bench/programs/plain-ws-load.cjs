// A load generator as anyone would write it with ws: it builds and parses every message.
const { deepStrictEqual } = require('node:assert/strict');
const events = require('node:events');
const { WebSocket } = require('ws');
const { answerCommands } = require('./commands.cjs');
const { Load } = require('./load.cjs');
const { authorization, CONFIG } = require('./workload.cjs');

const load = new Load();

async function connect({ url, connections, inFlight, pids }) {
  load.inFlight = inFlight;
  while (load.connections.length < connections) {
    const ws = new WebSocket(url, { headers: { authorization: authorization('viewer') } });
    await events.once(ws, 'open');
    let id = 0;
    const send = (count) => {
      for (let n = 0; n < count; n++)
        ws.send(
          JSON.stringify({ jsonrpc: '2.0', id: ++id, method: 'getAttribute', params: [CONFIG, 'Configs'] }),
        );
    };
    const connection = { send };
    ws.on('message', (data) => {
      const { result } = JSON.parse(data);
      if (!pids.every((pid, at) => result?.[at] === pid)) deepStrictEqual(result, pids);
      load.answered(connection, 1);
    });
    load.connections.push(connection);
  }
}

answerCommands({ connect, run: (ms) => load.forTime(ms) });
