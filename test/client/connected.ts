import { connect } from '../../src/client';
import { testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { Inbox } from '../support/inbox';
import { relayTo } from '../support/relay';
import { gadget } from './gadget';

export const TOKEN = 'a-token-for-the-tests';

/** A client that reaches an agent with a gadget through a relay. */
export async function connected(t, options = {}, agentOptions = {}) {
  const fixture = await testAgent(t, { 'app.cfg': 'size = 500\n' }, { token: TOKEN, ...agentOptions });
  const mbean = gadget();
  fixture.agent.register(mbean);
  const relay = await relayTo(t, fixture.agent.url);
  const client = await connect(relay.url, { token: TOKEN, ...options });
  defer(t, () => client.close());
  const states = new Inbox();
  client.onStateChange((state, cause) => states.push({ state, cause }));
  return {
    ...fixture,
    mbean,
    relay,
    client,
    states,
    reaches: (wanted) => states.next(({ state }) => state === wanted),
  };
}
