// The floor: it parses the request and sends a reply of a fixed shape.
const { answerCommands } = require('./commands.cjs');
const { HITS } = require('./workload.cjs');
const { serveBare } = require('./ws-server.cjs');

answerCommands({
  start: () => serveBare((socket, { id }) => socket.send(`{"jsonrpc":"2.0","id":${id},"result":${HITS}}`)),
});
