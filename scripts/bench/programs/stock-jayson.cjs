// jayson's own WebSocket server, with a getAttribute that looks its answer up.
const { Server } = require('jayson');
const { answerCommands } = require('./commands.cjs');
const { CACHE, CONFIG, HITS } = require('./workload.cjs');
const { LOOPBACK, urlOf } = require('./ws-server.cjs');

const mbeans = new Map([[CACHE, { Hits: HITS }]]);
const getAttribute = ([name, attribute], done) => done(null, mbeans.get(name)[attribute]);

function start(pids) {
  mbeans.set(CONFIG, { Configs: pids });
  return urlOf(new Server({ getAttribute }).websocket(LOOPBACK));
}

answerCommands({ start });
