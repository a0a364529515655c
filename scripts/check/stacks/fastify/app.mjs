import websocket from '@fastify/websocket';
import Fastify from 'fastify';
import { startAgent } from 'mbean-agent';

const app = Fastify();
await app.register(websocket);
app.get('/hello', () => 'hello');
app.get('/echo', { websocket: true }, (socket) => socket.on('message', (data) => socket.send(data)));

const agent = await startAgent({ server: app.server });
app.addHook('onClose', () => agent.close());
await app.listen({ port: 0, host: '127.0.0.1' });
process.once('SIGTERM', () => void app.close());
console.log(agent.url);
