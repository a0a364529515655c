// jayson's own WebSocket server, with a getAttribute that looks its answer up.
const { Server } = require('jayson');
const { answerCommands } = require('./commands.cjs');
const { CACHE, HITS } = require('./workload.cjs');
const { LOOPBACK, urlOf } = require('./ws-server.cjs');

const mbeans = new Map([[CACHE, { Hits: HITS }]]);
const getAttribute = ([name, attribute], done) => done(null, mbeans.get(name)[attribute]);

answerCommands({ start: () => urlOf(new Server({ getAttribute }).websocket(LOOPBACK)) });
