const events = require('node:events');
const { WebSocketServer } = require('ws');

exports.LOOPBACK = { host: '127.0.0.1', port: 0 };

exports.urlOf = async (server) => {
  await events.once(server, 'listening');
  return `ws://127.0.0.1:${server.address().port}/`;
};

/** Starts a bare ws server that parses each message for `onRequest(socket, request)`, and resolves to its URL. */
exports.serveBare = (onRequest) => {
  const server = new WebSocketServer(exports.LOOPBACK);
  server.on('connection', (socket) => socket.on('message', (data) => onRequest(socket, JSON.parse(data))));
  return exports.urlOf(server);
};
