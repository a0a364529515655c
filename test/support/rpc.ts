import { once } from 'node:events';
import { request } from 'node:http';
import { WebSocket } from 'ws';
import { defer } from './cleanup';
import { Inbox } from './inbox';

export const bearer = (token) => ({ authorization: `Bearer ${token}` });
export const basic = (user, password) => ({
  authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`,
});

/** A bare WebSocket to an agent, which shows the wire as it is. `call` rejects with the error object. */
export async function openSocket(t, url, headers = {}, options = {}) {
  const ws = new WebSocket(url, { headers, ...options });
  defer(t, () => ws.terminate());
  const texts = new Inbox<string>();
  const pushes = new Inbox();
  const waiting = new Map();
  ws.on('message', (data: Buffer) => {
    const message = JSON.parse(data.toString());
    texts.push(data.toString());
    if (message.method === 'handleNotification') pushes.push(message.params);
    else waiting.get(message.id)?.(message);
  });
  const closed = new Promise<number>((resolve) => ws.on('close', resolve));
  ws.on('error', () => {});
  await once(ws, 'open');

  let id = 1000;
  const send = (method, params) =>
    new Promise<any>((resolve) => {
      waiting.set(++id, resolve);
      ws.send(JSON.stringify({ jsonrpc: '2.0', id, method, params }));
    });
  const call = async (method, ...params) => {
    const { result, error } = await send(method, params);
    if (error) throw Object.assign(new Error(error.message), error);
    return result;
  };
  return { ws, texts, pushes, closed, send, call };
}

/** One HTTP request, with any headers: `fetch` forbids Host and the like. */
export function http(url, { method = 'GET', headers = {}, body, ...options }: any = {}) {
  return new Promise<any>((resolve, reject) => {
    const outgoing = request(url, { method, headers, agent: false, ...options }, (response) => {
      const chunks: Buffer[] = [];
      response.on('data', (chunk) => chunks.push(chunk));
      response.on('end', () => {
        const text = Buffer.concat(chunks).toString();
        const json =
          text && response.headers['content-type']?.includes('json') ? JSON.parse(text) : undefined;
        resolve({ status: response.statusCode, headers: response.headers, text, json });
      });
    });
    outgoing.on('error', reject).end(body);
  });
}

/** Posts a message, given as text, bytes or an object, to an agent's /rpc. */
export function post(url, message, headers = {}) {
  const body = typeof message === 'string' || Buffer.isBuffer(message) ? message : JSON.stringify(message);
  return http(url.replace(/^ws/, 'http'), {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body,
  });
}

export const rpcCall = (method, ...params) => ({ jsonrpc: '2.0', id: 1, method, params });
