// A command reaches a group on its data folder through the group's own sockets, so a blocked holder of the port
// does not lock the operator out.
import type { Socket } from 'node:net';
import { WebSocket } from 'ws';
import { DEFAULT_TIMEOUT, openClient } from '../../client/client';
import { SOCKET_OPTIONS } from '../../client/wire';
import type { Client, ConnectOptions } from '../../client/types';
import { call } from '../../members/group/conversation';
import { byWorker, type GroupProcess } from '../../members/group/roster';
import type { Passing } from '../../server/group/passage';
import { EXIT, Failure, noSuchWorker } from './failure';
import type { LocalGroup } from './target';

/** How long a process has to answer before the next one is tried too. */
const HEAD_START_MS = 750;

/** To `worker`, or else to the holder of the port, or else to whichever process answers. */
export async function connectToGroup(
  { folder, roster }: LocalGroup,
  worker: string | undefined,
  options: ConnectOptions,
): Promise<Client> {
  const all = roster.processes.toSorted(byWorker);
  const wanted =
    worker === undefined
      ? all.toSorted((a, b) => Number(!a.holds) - Number(!b.holds))
      : all.filter((each) => each.worker === worker);
  if (worker !== undefined && wanted.length === 0)
    throw noSuchWorker(
      worker,
      all.map((each) => each.worker),
    );
  const [socket, process] = await firstToAnswer(folder, wanted, options).catch((error: unknown) => {
    options.signal?.throwIfAborted();
    const who = worker === undefined ? 'any process of the group' : `worker ${worker}`;
    throw new Failure(EXIT.noConnection, `Cannot connect to ${who}: ${(error as Error).message}`);
  });
  // The name is for messages alone.
  const url = new URL(`ws://localhost/workers/${process.worker}/rpc`);
  const dial = (): WebSocket =>
    new WebSocket('ws://localhost/rpc', {
      createConnection: () => socket.resume(),
      ...SOCKET_OPTIONS,
    });
  return openClient(url, options, dial);
}

async function firstToAnswer(
  folder: string,
  processes: readonly GroupProcess[],
  { timeout = DEFAULT_TIMEOUT, signal }: ConnectOptions,
): Promise<[Socket, GroupProcess]> {
  const opening: Passing = { topic: 'pass', address: 'local' };
  const settled = new AbortController();
  const stop = signal ? AbortSignal.any([settled.signal, signal]) : settled.signal;
  const attempts: Promise<[Socket, GroupProcess]>[] = [];
  let timer: NodeJS.Timeout | undefined;
  for (const process of processes) {
    if (stop.aborted) break;
    const attempt = call(folder, process, opening, timeout, stop).then(([socket]): [Socket, GroupProcess] => {
      settled.abort();
      return [socket, process];
    });
    attempts.push(attempt);
    await new Promise((next) => {
      timer = setTimeout(next, HEAD_START_MS);
      stop.addEventListener('abort', next);
      attempt.catch(next);
    });
    clearTimeout(timer);
  }
  return Promise.any(attempts).catch((error: AggregateError) => Promise.reject(error.errors[0] as Error));
}
