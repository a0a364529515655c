import { get as httpGet } from 'node:http';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { testAgent } from '../../support/agent';
import { defer } from '../../support/cleanup';
import { Inbox } from '../../support/inbox';
import { basic, bearer, http } from '../../support/rpc';
import { registerTwins } from './twins';

export const USERS = 'vera = pw,viewer\nmax = pw,manager\nada = pw,admin\nnobody = pw,other\n';
export const [VERA, MAX, ADA, NOBODY] = ['vera', 'max', 'ada', 'nobody'].map((user) => basic(user, 'pw'));

/** `get` and `post` give the reply's JSON, and log in as `login` unless they are given other headers. */
export function requestsTo(url, login) {
  const get = async (path, headers = login) => (await http(url + path, { headers })).json;
  const post = async (request, headers = login) => {
    const body = typeof request === 'string' ? request : JSON.stringify(request);
    return (await http(url, { method: 'POST', headers, body })).json;
  };
  return { get, post };
}

/** An agent with the twins and a user of each role. */
export async function served(t, files = {}, options = {}) {
  const started = await testAgent(t, { 'users.properties': USERS, ...files }, options);
  registerTwins(started.agent);
  const url = `${started.origin}/jolokia`;
  const admin = bearer(started.agent.token);
  return { ...started, url, admin, ...requestsTo(url, admin) };
}

/** Reads server-sent events. `data` has the text of each one's data. */
export async function openStream(t, url, headers) {
  const request = httpGet(url, { headers, agent: false }).on('error', () => {});
  defer(t, () => request.destroy());
  const [response] = await once(request, 'response');
  const [lines, data] = [new Inbox<string>(), new Inbox<string>()];
  createInterface(response)
    .on('error', () => {})
    .on('line', (line) => {
      lines.push(line);
      if (line.startsWith('data: ')) data.push(line.slice('data: '.length));
    });
  const closed = new Promise((resolve) => response.on('close', resolve));
  return { response, lines, data, closed, next: async () => JSON.parse(await data.next()) };
}
