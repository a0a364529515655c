// Keeps web-app.cjs busy on 16 connections, with one request in flight on each, and times every request.
const events = require('node:events');
const { connect } = require('node:net');
const { answerCommands } = require('./commands.cjs');
const { Load } = require('./load.cjs');

const REQUEST = Buffer.from('GET /orders HTTP/1.1\r\nHost: localhost\r\n\r\n');
const BODY = Buffer.from('{"path":"/orders"}');
const CONNECTIONS = 16;

async function run({ url, ms }) {
  const load = new Load();
  const latencies = [];
  const open = () => {
    let sentAt;
    const socket = connect({ port: Number(new URL(url).port), host: '127.0.0.1', noDelay: true });
    const send = () => {
      sentAt = performance.now();
      socket.write(REQUEST);
    };
    const connection = { socket, send };
    // An answer is small, and comes in one piece.
    socket.on('data', (bytes) => {
      if (!bytes.subarray(-BODY.length).equals(BODY)) throw new Error(`A wrong answer: ${String(bytes)}`);
      latencies.push(performance.now() - sentAt);
      load.answered(connection, 1);
    });
    return connection;
  };
  load.connections = Array.from({ length: CONNECTIONS }, open);
  await Promise.all(load.connections.map(({ socket }) => events.once(socket, 'connect')));
  const result = await load.forTime(ms);
  for (const { socket } of load.connections) socket.destroy();
  const p99 = Float64Array.from(latencies).sort()[Math.floor(latencies.length * 0.99)];
  return { rate: (result.calls * 1000) / result.ms, p99 };
}

answerCommands({ run });
