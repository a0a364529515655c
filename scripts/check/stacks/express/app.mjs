import { once } from 'node:events';
import express from 'express';
import { startAgent } from 'mbean-agent';
import { WebSocketServer } from 'ws';

const app = express();
app.use(express.json());
app.get('/hello', (request, response) => response.send('hello'));
const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');

// It refuses an upgrade to any other path, so it must never see the agent's.
const echo = new WebSocketServer({ server, path: '/echo' });
echo.on('connection', (socket) => socket.on('message', (data) => socket.send(data)));

const agent = await startAgent({ server });
process.once('SIGTERM', () => {
  for (const socket of echo.clients) socket.close();
  server.close(() => void agent.close());
});
console.log(agent.url);
