// A bare ws broadcast: one text, shaped like the agent's notification, sent to every listener.
const { answerCommands } = require('./commands.cjs');
const { writeDurably } = require('./durable-write.cjs');
const { configText } = require('./workload.cjs');
const { serveBare } = require('./ws-server.cjs');

const listeners = [];
let sequenceNumber = 0;

function broadcast(type, source, message, userData) {
  const notification = {
    type,
    source,
    sequenceNumber: ++sequenceNumber,
    timeStamp: Date.now(),
    message,
    userData,
  };
  const params = { listener: '1', cursor: `0123456789ab.${sequenceNumber}`, notification };
  const text = JSON.stringify({ jsonrpc: '2.0', method: 'handleNotification', params });
  for (const socket of listeners) socket.send(text);
}

function start(folder) {
  return serveBare(async (socket, { id, method, params }) => {
    if (method === 'addNotificationListener') {
      listeners.push(socket);
    } else if (method === 'setAttribute') {
      const [name, attributeName, newValue] = params;
      const userData = { attributeName, attributeType: 'double', oldValue: newValue - 1, newValue };
      broadcast('jmx.attribute.change', name, `${attributeName} changed`, userData);
    } else {
      const [name, , [pid, key, value]] = params;
      await writeDurably(folder, configText(10, value));
      const userData = { pid, revision: '0123456789abcdef', keys: [key], user: 'deploy', origin: 'api' };
      broadcast('config.updated', name, `The configuration ${pid} was updated`, userData);
    }
    socket.send(`{"jsonrpc":"2.0","id":${id},"result":null}`);
  });
}

answerCommands({ start });
