import { messageOf } from '../../../base/thrown';

/**
 * - `unreachable`, `leaderless`: no answer. A write may have been applied, or may yet be.
 * - `full`: etcd is over its quota. It applies the write that crosses the line, and still reports this.
 * - `oversized`: the request has more bytes or operations than etcd allows, and changed nothing.
 * - `compacted`, `login` (it is missing, or its token has lapsed), `refused`: etcd answered, and changed nothing.
 */
export type FailureKind =
  'unreachable' | 'leaderless' | 'full' | 'oversized' | 'compacted' | 'login' | 'refused';

/** etcd's words, their kind, and clearer words where they are needed. */
const KINDS: [RegExp, FailureKind, string?][] = [
  [
    /request is too large|received message larger than max/,
    'oversized',
    "the request is larger than etcd's limit, --max-request-bytes",
  ],
  [/too many operations/, 'oversized', "the request has more operations than etcd's limit, --max-txn-ops"],
  [/user name is empty/, 'login', 'etcd needs a login: set store.user and store.password'],
  [/no leader|leader changed|etcdserver: request timed out/, 'leaderless'],
  [/database space exceeded/, 'full'],
  [/revision has been compacted/, 'compacted'],
  [/invalid auth token|revision of auth store is old/, 'login'],
];
/** gRPC's INVALID_ARGUMENT, NOT_FOUND, PERMISSION_DENIED, FAILED_PRECONDITION, OUT_OF_RANGE and UNAUTHENTICATED. */
const REFUSALS = new Set([3, 5, 7, 9, 11, 16]);

export class EtcdError extends Error {
  override readonly name: string = 'EtcdError';
  readonly kind: FailureKind;

  constructor(kind: FailureKind, message: string) {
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
    // A host name with several addresses fails with an error for each, and no message of its own.
    const errors: unknown[] = thrown instanceof AggregateError ? thrown.errors : [thrown];
    return new EtcdError('unreachable', errors.map((error) => messageOf(error).trim()).join(', '));
  }

  /** From the gRPC status that etcd answered with. */
  static fromStatus(code: number, text: string): EtcdError {
    const [, kind, message = text] = KINDS.find(([pattern]) => pattern.test(text)) ?? [];
    return new EtcdError(kind ?? (REFUSALS.has(code) ? 'refused' : 'unreachable'), message);
  }
}
