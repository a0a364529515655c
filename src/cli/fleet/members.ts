import type { Client } from '../../client';
import type { Member } from '../../members/member';
import { JmxError } from '../../jmx/errors';
import type { Context } from '../core/command';
import { describeFailure, EXIT, Failure } from '../core/failure';
import { inParallel } from './in-parallel';

const FLEET_MBEAN = 'mbean.agent:type=Fleet';
const AT_ONCE = 32;

export type Answer = { readonly member: Member } & ({ readonly value: unknown } | { readonly error: string });

/** The fleet as the connected agent sees it. Warns if that agent is cut off from it. */
export async function membersOf({ remote, err }: Context): Promise<Member[]> {
  const client = await remote.client();
  const members = await client.getAttribute(FLEET_MBEAN, 'Members').catch((error: unknown) => {
    if (!(error instanceof JmxError && error.type === 'InstanceNotFoundException')) throw error;
    throw new Failure(EXIT.failed, 'This agent is in no fleet: it runs without --store');
  });
  const reason = await client.getAttribute(FLEET_MBEAN, 'StaleReason');
  if (typeof reason === 'string') {
    err.line(
      ['yellow', 'warning:'],
      ` this agent is stale, and knows only the members that it last saw. ${reason}`,
    );
  }
  return members as Member[];
}

/** Asks every member. One that fails holds up no other. */
export async function askAll(
  context: Context,
  insecure: boolean,
  ask: (client: Client) => Promise<unknown>,
): Promise<Answer[]> {
  const { remote } = context;
  const askOne = async ({ self, url, id }: Member): Promise<unknown> => {
    if (self) return ask(await remote.client());
    if (url === null) throw new Error('It listens on no port');
    const client = await remote.connectToMember(url, insecure);
    try {
      // A loopback URL of another machine, or a load balancer's, leads to some other agent.
      if ((await client.getAttribute(FLEET_MBEAN, 'Id')) === id) return await ask(client);
      throw new Error("Another agent answers at its URL; see the member's setting 'advertise'");
    } finally {
      await client.close();
    }
  };
  return inParallel(await membersOf(context), AT_ONCE, (member) =>
    askOne(member).then(
      (value) => ({ member, value }),
      (error: unknown) => ({ member, error: describeFailure(error) }),
    ),
  );
}
