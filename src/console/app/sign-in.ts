import { connect } from '../../client/browser';
import type { Credentials } from '../../protocol/methods';
import { LiveAgent } from '../agent/live-agent';
import { amend, decoded } from '../ui/route';
import { recall, remember } from '../ui/storage';

/** Takes the token out of the address bar, and out of the history entry. */
export function takeLinkToken(): string | undefined {
  const token = /^#token=(.*)/.exec(location.hash)?.[1];
  if (token === undefined) return undefined;
  amend({ page: '' });
  return decoded(token);
}

/** A token lasts as long as its tab. A password is never stored. */
export const keptToken = (): string | undefined => recall('sessionStorage', 'token');
export const forgetToken = (): void => remember('sessionStorage', 'token', undefined);

/** Without credentials, this succeeds only if the agent asks for no login. */
export async function signIn(credentials: Credentials | undefined): Promise<LiveAgent> {
  const client = await connect('rpc', credentials);
  try {
    const token = credentials && 'token' in credentials ? credentials.token : undefined;
    const kind = credentials ? (token === undefined ? 'password' : 'token') : 'none';
    const agent = new LiveAgent(client, await client.whoami(), kind);
    await agent.start();
    remember('sessionStorage', 'token', token);
    return agent;
  } catch (error) {
    void client.close();
    throw error;
  }
}
