// Many listeners, and one more connection that makes the changes which they hear of.
const { deepStrictEqual, equal, ok } = require('node:assert/strict');
const { answerCommands, timed } = require('./commands.cjs');
const { isSame } = require('./lean-tcp.cjs');
const { inLanes, LeanWebSocket } = require('./lean-ws.cjs');
const { CACHE, CONFIG, keyOf, pidOf } = require('./workload.cjs');

const CHANGES = {
  attribute: {
    call: (n) => ['setAttribute', CACHE, 'MaxSize', n],
    verify: ({ type, userData }, n) =>
      deepStrictEqual([type, userData.newValue], ['jmx.attribute.change', n]),
  },
  configuration: {
    call: (n) => ['invoke', CONFIG, 'setProperty', [pidOf(0), keyOf(0), `change ${n}`]],
    verify: ({ type, userData }) => deepStrictEqual([type, userData.pid], ['config.updated', pidOf(0)]),
  },
};

let changer;
let listeners;
let changes = 0;
let pending;

/** The first copy of a notification is parsed, and the others must end in the same bytes. */
function hear(bytes, start, end) {
  if (!pending.tail) {
    const message = bytes.subarray(start, end);
    pending.verify(JSON.parse(message.toString()).params.notification, changes);
    pending.tail = Buffer.from(message.subarray(message.indexOf('"notification":')));
  }
  ok(isSame(pending.tail, bytes, end - pending.tail.length, end), 'Listeners got different notifications');
  if (--pending.missing === 0) pending.resolve();
}

async function connect({ url, count }) {
  changer = await LeanWebSocket.open(url, 'manager');
  listeners = await inLanes(count, async () => {
    const client = await LeanWebSocket.open(url, 'viewer');
    await client.call('addNotificationListener', '*:*', ['config.', 'jmx.attribute.']);
    let heard = 0;
    client.onMessage = (bytes, start, end) => {
      equal(++heard, changes);
      hear(bytes, start, end);
    };
    return client;
  });
}

/** The milliseconds for each change, from its call until the last listener has it and the call has its reply. */
async function change({ kind, count }) {
  const { call, verify } = CHANGES[kind];
  const times = [];
  while (times.length < count) {
    const heard = new Promise((resolve) => (pending = { verify, resolve, missing: listeners.length }));
    times.push(await timed(() => Promise.all([heard, changer.call(...call(++changes))])));
  }
  return times;
}

answerCommands({ connect, change });
