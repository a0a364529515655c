// The load generator for every Jolokia endpoint: GETs on kept-alive connections, one in flight on each.
const { deepStrictEqual, equal } = require('node:assert/strict');
const events = require('node:events');
const calls = require('./calls.cjs');
const { answerCommands } = require('./commands.cjs');
const { connectLean, isSame, replyCheck } = require('./lean-tcp.cjs');
const { Load } = require('./load.cjs');
const { authorization } = require('./workload.cjs');

const CHUNKED = -1;
const [HEAD_END, CR] = [Buffer.from('\r\n\r\n'), 13];
const load = new Load();
/** A head changes once a second, with its date, so it is seldom parsed. */
let head = { bytes: HEAD_END, bodyLength: 0 };

function readHead(bytes, start, end) {
  const knownEnd = start + head.bytes.length;
  if (knownEnd <= end && isSame(head.bytes, bytes, start, knownEnd)) return true;
  const length = bytes.subarray(start, end).indexOf(HEAD_END);
  if (length < 0) return false;
  const text = bytes.toString('latin1', start, start + length + HEAD_END.length);
  if (!text.startsWith('HTTP/1.1 200 ')) throw new Error(`Refused: ${bytes.toString('utf8', start, end)}`);
  const bodyLength = Number(/^content-length: *(\d+)/im.exec(text)?.[1] ?? CHUNKED);
  head = { bytes: Buffer.from(text, 'latin1'), bodyLength };
  return true;
}

function takeChunks(bytes, start, end, check) {
  const chunks = [];
  for (let at = start; ;) {
    let lineEnd = at;
    while (lineEnd < end && bytes[lineEnd] !== CR) lineEnd++;
    const [from, size] = [lineEnd + 2, Number.parseInt(bytes.toString('latin1', at, lineEnd), 16)];
    at = from + size + 2;
    if (from > end || at > end) return -1;
    if (size > 0) {
      chunks.push(bytes.subarray(from, from + size));
    } else {
      const body = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      check(body, 0, body.length);
      return at;
    }
  }
}

function takeResponse(bytes, start, end, check) {
  if (!readHead(bytes, start, end)) return -1;
  const from = start + head.bytes.length;
  if (head.bodyLength === CHUNKED) return takeChunks(bytes, from, end, check);
  if (from + head.bodyLength > end) return -1;
  check(bytes, from, from + head.bodyLength);
  return from + head.bodyLength;
}

let plan;
let request;
let check;

function connect(given) {
  plan = given;
  const { role, jolokia } = calls[plan.call](plan);
  const { host, pathname } = new URL(plan.url);
  request = Buffer.from(
    `GET ${pathname}${jolokia.path} HTTP/1.1\r\nHost: ${host}\r\nAuthorization: ${authorization(role)}\r\n\r\n`,
  );
  check = replyCheck(({ status, error, value }) => {
    equal(status, 200, error);
    deepStrictEqual(value, jolokia.value);
  });
}

function open() {
  const socket = connectLean(plan.url, (bytes, start, end) => {
    const next = takeResponse(bytes, start, end, check);
    if (next >= 0) load.answered(connection, 1);
    return next;
  });
  const connection = { socket, send: () => socket.write(request) };
  return connection;
}

/** A server may close connections that idle while another side is measured, so each run has its own. */
async function run(ms) {
  load.connections = Array.from({ length: plan.connections }, open);
  await Promise.all(load.connections.map(({ socket }) => events.once(socket, 'connect')));
  const result = await load.forTime(ms);
  for (const { socket } of load.connections) socket.destroy();
  return result;
}

answerCommands({ connect, run });
