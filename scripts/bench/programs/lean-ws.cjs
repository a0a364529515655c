// Just enough of a WebSocket client. The ws client costs as much as a ws server, and would be the limit.
const { equal, match } = require('node:assert/strict');
const { randomBytes } = require('node:crypto');
const events = require('node:events');
const { connectLean } = require('./lean-tcp.cjs');
const { authorization } = require('./workload.cjs');

const [TEXT, CLOSE, PING, PONG] = [0x81, 0x88, 0x89, 0x8a];
/** Not zero, which would spare the server its unmasking. */
const MASK = [0x37, 0xfa, 0x21, 0x3d];

function frame(kind, payload) {
  const { length } = payload;
  const size = length < 126 ? [0x80 | length] : [0x80 | 126, length >> 8, length & 0xff];
  return Buffer.from([kind, ...size, ...MASK, ...payload.map((byte, at) => byte ^ MASK[at % 4])]);
}

const requestFrame = (id, method, params) =>
  frame(TEXT, Buffer.from(JSON.stringify({ jsonrpc: '2.0', id, method, params })));

class LeanWebSocket {
  /** Gets `(bytes, start, end)` of each message. */
  onMessage;
  socket;
  #opened;
  #fragments = [];

  static open(url, role) {
    const client = new LeanWebSocket();
    const { host, pathname } = new URL(url);
    client.socket = connectLean(url, (bytes, start, end) =>
      client.#opened ? client.#takeHandshake(bytes, start, end) : client.#takeFrame(bytes, start, end),
    );
    client.socket.write(
      `GET ${pathname} HTTP/1.1\r\nHost: ${host}\r\nAuthorization: ${authorization(role)}\r\n` +
        'Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n' +
        `Sec-WebSocket-Key: ${randomBytes(16).toString('base64')}\r\n\r\n`,
    );
    return new Promise((resolve) => (client.#opened = resolve));
  }

  /** One call at a time, on a connection that gets no notification meanwhile. */
  async call(method, ...params) {
    const text = await new Promise((resolve) => {
      this.onMessage = (bytes, start, end) => resolve(bytes.toString('utf8', start, end));
      this.socket.write(requestFrame(1, method, params));
    });
    const { id, result, error } = JSON.parse(text);
    if (error) throw new Error(`${method} failed: ${error.message}`);
    equal(id, 1);
    return result;
  }

  async close() {
    this.socket.leaving = true;
    this.socket.write(frame(CLOSE, Buffer.from([0x03, 0xe8])));
    await events.once(this.socket, 'close');
  }

  #takeHandshake(bytes, start, end) {
    const head = bytes.toString('latin1', start, end);
    if (!head.includes('\r\n\r\n')) return -1;
    match(head, /^HTTP\/1.1 101 /);
    this.#opened(this);
    this.#opened = undefined;
    return start + head.indexOf('\r\n\r\n') + 4;
  }

  #takeFrame(bytes, start, end) {
    if (end - start < 2) return -1;
    const size = bytes[start + 1];
    const from = start + (size < 126 ? 2 : size === 126 ? 4 : 10);
    if (from > end) return -1;
    const to =
      from + (size < 126 ? size : bytes.readUIntBE(size === 126 ? from - 2 : from - 6, size === 126 ? 2 : 6));
    if (to > end) return -1;
    if (bytes[start] === TEXT) this.onMessage(bytes, from, to);
    else this.#takeRareFrame(bytes[start], Buffer.from(bytes.subarray(from, to)));
    return to;
  }

  #takeRareFrame(kind, payload) {
    if (kind === PING) {
      this.socket.write(frame(PONG, payload));
    } else if (kind === CLOSE) {
      if (!this.socket.leaving)
        throw new Error(`The server closed a connection: ${payload.toString('utf8', 2)}`);
    } else if (this.#fragments.push(payload) && kind & 0x80) {
      const whole = Buffer.concat(this.#fragments.splice(0));
      this.onMessage(whole, 0, whole.length);
    }
  }
}

/** Resolves to the results of `count` calls of `make`. Only a few run at once, to stay within the listen backlog. */
async function inLanes(count, make) {
  const results = [];
  let started = 0;
  const lane = async () => {
    while (started++ < count) results.push(await make());
  };
  await Promise.all(Array.from({ length: 16 }, lane));
  return results;
}

module.exports = { inLanes, LeanWebSocket, requestFrame };
