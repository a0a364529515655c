import type { Client } from '../../client';
import { ConnectionError } from '../../client/connection-error';
import { PATIENCE_MS } from '../../members/group/conversation';
import { isPrimary } from '../../members/group/roster';
import type { Member } from '../../members/member';
import { JmxError } from '../../jmx/errors';
import type { Context } from '../core/command';
import { describeFailure, EXIT, Failure } from '../core/failure';
import { FLEET_MBEAN } from '../core/remote';
import { inParallel } from './in-parallel';

const AT_ONCE = 32;

export type Answer = { readonly member: Member } & ({ readonly value: unknown } | { readonly error: string });

/** The fleet as the connected agent sees it. Warns if that agent is cut off from it, or its group lacks a worker. */
export async function membersOf({ remote, err }: Context): Promise<Member[]> {
  const client = await remote.client();
  // The agent waits for a blocked process before it lists it as silent, and that must not use up `--timeout`.
  const timeout = remote.timeout + PATIENCE_MS;
  const members = (await client.getAttribute(FLEET_MBEAN, 'Members', { timeout }).catch((error: unknown) => {
    if (error instanceof ConnectionError) {
      const why = error.code === 'TIMEOUT' ? `did not answer in ${timeout} ms` : 'ended the connection';
      throw new Failure(
        EXIT.noConnection,
        `The agent ${why} when it was to list the members. No member was asked`,
      );
    }
    if (!isNotFound(error)) throw error;
    throw new Failure(
      EXIT.failed,
      'This agent is in no fleet and no group: it runs without --store and the setting group',
    );
  })) as Member[];
  const reason = await client.getAttribute(FLEET_MBEAN, 'StaleReason');
  if (typeof reason === 'string') {
    err.line(
      ['yellow', 'warning:'],
      ` this agent is stale, and knows only the members that it last saw. ${reason}`,
    );
  }
  if (members.some(({ self, worker }) => self && worker !== undefined)) {
    // An access rule that hides this must not stop the command.
    const missing = await client.getAttribute(FLEET_MBEAN, 'MissingWorkers').catch(() => []);
    for (const worker of missing as string[])
      err.line(['yellow', 'warning:'], ` worker ${worker} has gone, and no process has replaced it`);
  }
  return members;
}

/** Asks every member. One that fails holds up no other. */
export async function askAll(
  context: Context,
  insecure: boolean,
  ask: (client: Client) => Promise<unknown>,
): Promise<Answer[]> {
  const { remote } = context;
  const members = await membersOf(context);
  const ownGroup = members.find(({ self }) => self)?.group;
  const connectTo = ({ url, group, worker }: Member): Promise<Client> => {
    if (worker !== undefined && group === ownGroup) return remote.connectToWorker(worker);
    if (url === null) throw new Error('It listens on no port');
    return remote.connectToMember(url, insecure);
  };
  const askOne = async (member: Member): Promise<unknown> => {
    if (member.self) return ask(await remote.client());
    const client = await connectTo(member);
    try {
      // A loopback URL of another machine, or a load balancer's, leads to some other agent.
      if ((await client.getAttribute(FLEET_MBEAN, 'Id')) === member.id) return await ask(client);
      if (member.worker !== undefined && member.group === ownGroup)
        throw new Error('Another process has taken its place');
      throw new Error("Another agent answers at its URL; see the member's setting 'advertise'");
    } finally {
      await client.close();
    }
  };
  const answers = await inParallel(members, AT_ONCE, (member) =>
    askOne(member).then(
      (value): Answer[] => [{ member, value }],
      (error: unknown): Answer[] => {
        // A cluster's primary seldom runs the application, and so has none of its MBeans.
        const isBystander =
          isPrimary(member.worker ?? '') && members.some(({ worker = '' }) => !isPrimary(worker));
        return isBystander && isNotFound(error) ? [] : [{ member, error: describeFailure(error) }];
      },
    ),
  );
  return answers.flat();
}

function isNotFound(error: unknown): boolean {
  return error instanceof JmxError && error.type === 'InstanceNotFoundException';
}
