// A TCP client with as little as possible between the kernel and the parser.
const { connect } = require('node:net');

const shared = Buffer.allocUnsafe(256 * 1024);

/**
 * `take(bytes, start, end)` handles one message and returns where it ended, or -1 if it is incomplete. It must copy
 * whatever it keeps. A connection that the server ends is a failure of the run.
 */
exports.connectLean = (url, take) => {
  let held = Buffer.alloc(0);
  let heldLength = 0;

  function hold(bytes, start, end, at) {
    const room = at + end - start <= held.length ? held : Buffer.allocUnsafe(2 * (at + end - start));
    if (room !== held) held.copy(room, 0, 0, at);
    heldLength = at + bytes.copy(room, at, start, end);
    held = room;
  }

  function callback(length) {
    if (heldLength > 0) hold(shared, 0, length, heldLength);
    const bytes = heldLength > 0 ? held : shared;
    const end = heldLength || length;
    let start = 0;
    for (let next; start < end && (next = take(bytes, start, end)) >= 0;) start = next;
    if (start === end) heldLength = 0;
    else if (start > 0 || bytes === shared) hold(bytes, start, end, 0);
    socket.afterRead?.();
  }

  const { hostname: host, port } = new URL(url);
  const socket = connect({ host, port, noDelay: true, onread: { buffer: shared, callback } });
  socket.on('end', () => {
    if (!socket.leaving) throw new Error('The server closed a connection');
  });
  return socket;
};

/** A check that runs `verify` on a parsed reply, unless its bytes are those of the last reply that passed. */
exports.replyCheck = (verify) => {
  let good = Buffer.alloc(0);
  return (bytes, start, end) => {
    if (isSame(good, bytes, start, end)) return;
    verify(JSON.parse(bytes.toString('utf8', start, end)));
    good = Buffer.from(bytes.subarray(start, end));
  };
};

function isSame(good, bytes, start, end) {
  if (good.length !== end - start) return false;
  if (good.length > 64) return good.compare(bytes, start, end) === 0;
  // For a few bytes a loop is cheaper than a call into C++.
  for (let at = 0; at < good.length; at++) if (good[at] !== bytes[start + at]) return false;
  return true;
}
exports.isSame = isSame;
