// Keeps web-app.cjs busy on 16 connections, with one request in flight on each, and times every request.
const events = require('node:events');
const { connect } = require('node:net');
const { answerCommands } = require('./commands.cjs');
const { Load } = require('./load.cjs');

const REQUEST = Buffer.from('GET /orders HTTP/1.1\r\nHost: localhost\r\n\r\n');
const BODY = Buffer.from('{"path":"/orders"}');
const CONNECTIONS = 16;

/** By URL. Each keeps its connections and its latencies from one slice to the next. */
const targets = new Map();

async function targetAt(url) {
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
  return { load, latencies, ms: 0 };
}

async function slice({ url, ms }) {
  if (!targets.has(url)) targets.set(url, await targetAt(url));
  const target = targets.get(url);
  target.ms += (await target.load.forTime(ms)).ms;
}

/** The figures of all slices since the last call. */
function finish(url) {
  const { load, latencies, ms } = targets.get(url);
  targets.delete(url);
  for (const { socket } of load.connections) socket.destroy();
  const p99 = Float64Array.from(latencies).sort()[Math.floor(latencies.length * 0.99)];
  return { rate: (latencies.length * 1000) / ms, p99 };
}

answerCommands({ slice, finish });
