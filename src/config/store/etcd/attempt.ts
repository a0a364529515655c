import { ConfigError } from '../../errors';
import { EtcdError } from './etcd-error';
import type { Replicator } from './replicator';
import type { EtcdClient, TxnReply } from './etcd-client';
import type { EtcdRequest } from './protocol';
import type { Slot } from './slot';

const MOST_TRIES = 3;

/** Does what is safe to repeat, on another node if one gives no answer. Throws `STORAGE_FAILED`. */
export async function withClient<T>(
  replicator: Replicator,
  work: (client: EtcdClient) => Promise<T>,
): Promise<T> {
  for (let tries = 1; ; tries++) {
    const client = await replicator.reach();
    try {
      return await work(client);
    } catch (thrown) {
      const error = EtcdError.from(thrown);
      if (tries === MOST_TRIES || !(error.unanswered || error.kind === 'compacted'))
        throw storageFailure(error);
    }
  }
}

/** Sends a transaction whose outcome the mirror will tell, and gives whether it held once the mirror shows it. */
export async function transact(
  replicator: Replicator,
  name: string,
  slot: Slot,
  request: EtcdRequest<'Txn'>,
): Promise<boolean> {
  const response = await withClient(replicator, (client) => client.txn(request));
  if (!response.succeeded) await catchUp(replicator, name, slot, revisionsIn(response));
  else if (request.success) await replicator.expect(() => replicator.mirror.slot(name) !== slot);
  return response.succeeded;
}

/** The revisions of a file's keys, as a failed comparison has found them. */
export function revisionsIn(failed: TxnReply): number[] {
  return failed.replies.map(({ range }) => Number(range.kvs[0]?.modRevision ?? 0));
}

/** Waits until the mirror has moved on from `slot`, and has reached these revisions. */
export async function catchUp(
  replicator: Replicator,
  name: string,
  slot: Slot,
  revisions: readonly number[],
): Promise<boolean> {
  const { mirror } = replicator;
  return replicator.expect(() => mirror.slot(name) !== slot && mirror.revision >= Math.max(...revisions));
}

/** etcd changed nothing, and may take the same work in smaller parts. */
export class Oversized extends ConfigError {}

export function storageFailure({ kind, message }: EtcdError): ConfigError {
  return new (kind === 'oversized' ? Oversized : ConfigError)(
    'STORAGE_FAILED',
    `etcd did not take the request: ${message}`,
  );
}
