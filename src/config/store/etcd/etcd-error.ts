import { messageOf } from '../../../text/thrown';

/**
 * - `unreachable`, `leaderless`: no answer. A write may have been applied, or may yet be.
 * - `full`: etcd is over its quota. It applies the write that crosses the line, and still reports this.
 * - `oversized`: the request has more bytes or operations than etcd allows, and changed nothing.
 * - `compacted`, `login` (it is missing, or its token has lapsed), `refused`: etcd answered, and changed nothing.
 */
export type Kind = 'unreachable' | 'leaderless' | 'full' | 'oversized' | 'compacted' | 'login' | 'refused';

const KINDS: [RegExp, Kind][] = [
  [/no leader|leader changed|etcdserver: request timed out/, 'leaderless'],
  [/database space exceeded/, 'full'],
  [/revision has been compacted/, 'compacted'],
  [/invalid auth token|revision of auth store is old/, 'login'],
];
/** gRPC's INVALID_ARGUMENT, NOT_FOUND, PERMISSION_DENIED, FAILED_PRECONDITION, OUT_OF_RANGE and UNAUTHENTICATED. */
const REFUSALS = new Set([3, 5, 7, 9, 11, 16]);
const DEADLINE_EXCEEDED = 4;

export class EtcdError extends Error {
  override readonly name: string = 'EtcdError';
  readonly kind: Kind;

  constructor(kind: Kind, message: string) {
    super(message);
    this.kind = kind;
  }

  get unanswered(): boolean {
    return this.kind === 'unreachable' || this.kind === 'leaderless';
  }

  /** Whether etcd will say the same until someone changes a setting or its data. */
  get lasting(): boolean {
    return this.kind === 'refused' || this.kind === 'login';
  }

  /** What is not known to be a refusal counts as no answer. */
  static from(thrown: unknown): EtcdError {
    if (thrown instanceof EtcdError) return thrown;
    const { code, details = messageOf(thrown) } = thrown as { code?: number; details?: string };
    if (/request is too large|received message larger than max/.test(details)) {
      return new EtcdError('oversized', "the request is larger than etcd's limit, --max-request-bytes");
    }
    if (/too many operations/.test(details)) {
      return new EtcdError('oversized', "the request has more operations than etcd's limit, --max-txn-ops");
    }
    if (/user name is empty/.test(details)) {
      return new EtcdError('login', 'etcd needs a login: set store.user and store.password');
    }
    if (code === DEADLINE_EXCEEDED) return new EtcdError('unreachable', 'no answer in time');
    const kind = KINDS.find(([pattern]) => pattern.test(details))?.[1];
    const message = details
      .replace(/^No connection established\. Last error: (Error: )?/, '')
      .replace(/\.? (Resolution note:|\(\d{4}-\d\d-\d\dT).*/s, '');
    return new EtcdError(kind ?? (REFUSALS.has(code ?? -1) ? 'refused' : 'unreachable'), message.trim());
  }
}
