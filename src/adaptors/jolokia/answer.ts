import type { ReplyText } from '../../server/rpc/long-text';
import type { Request } from './request/request';
import { select } from './request/paths';
import { serialize } from './values/serialize';
import { Trimmer } from './values/trimmer';
import { type Declared, typeAt } from './values/types';

/** The members of a reply to a request that succeeded, as JSON. */
export interface Answer {
  /** Undefined if nothing has changed since `ifModifiedSince`. */
  readonly value: ReplyText | undefined;
  readonly history?: string;
}

/** The part of a value that the request's path selects, within its limits. */
export function selectedJson(
  value: unknown,
  type: Declared,
  { path, options }: Pick<Request, 'path' | 'options'>,
): string {
  return serialize(new Trimmer(options).trim(select(value, path) ?? null), typeAt(type, path), options);
}
