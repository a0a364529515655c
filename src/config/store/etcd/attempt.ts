import type { ITxnRequest, ITxnResponse } from 'etcd3';
import { ConfigError } from '../../errors';
import { EtcdError } from './etcd-error';
import type { Follower } from './follower';
import type { Link } from './link';
import type { Slot } from './slot';

const MOST_TRIES = 3;

/** Does what is safe to repeat, on another node if one gives no answer. Throws `STORAGE_FAILED`. */
export async function withLink<T>(follower: Follower, work: (link: Link) => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    const link = await follower.reach();
    try {
      return await work(link);
    } catch (thrown) {
      const error = EtcdError.from(thrown);
      if (tries === MOST_TRIES || !(error.unanswered || error.kind === 'compacted'))
        throw storageFailure(error);
    }
  }
}

/** Sends a transaction whose outcome the mirror will tell, and gives whether it held once the mirror shows it. */
export async function transact(
  follower: Follower,
  name: string,
  slot: Slot,
  request: ITxnRequest,
): Promise<boolean> {
  const response = await withLink(follower, (link) => link.txn(request));
  if (!response.succeeded) await catchUp(follower, name, slot, response);
  else if (request.success) await follower.expect(() => follower.mirror.slot(name) !== slot);
  return response.succeeded;
}

/** After a failed comparison, waits until the mirror has what made it fail. */
export async function catchUp(
  follower: Follower,
  name: string,
  slot: Slot,
  failed: ITxnResponse,
): Promise<boolean> {
  const { mirror } = follower;
  const revisions = failed.responses.map((each) => Number(each.response_range.kvs[0]?.mod_revision ?? 0));
  return follower.expect(() => mirror.slot(name) !== slot && mirror.revision >= Math.max(...revisions));
}

/** etcd changed nothing, and may take the same work in smaller parts. */
export class Oversized extends ConfigError {}

export function storageFailure({ kind, message }: EtcdError): ConfigError {
  return new (kind === 'oversized' ? Oversized : ConfigError)(
    'STORAGE_FAILED',
    `etcd did not take the request: ${message}`,
  );
}
