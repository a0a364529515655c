import type { ConfigAccess } from '../access';
import type { Restorable } from '../read/history-reader';
import type { Content } from '../read/reader';
import type { Change, Properties } from '../types';

export interface ChangeEdit {
  readonly kind: 'change';
  readonly set?: Properties;
  readonly delete?: readonly string[];
  readonly literal?: boolean;
  /** Without it, a missing configuration is created. */
  readonly must?: 'exist' | 'be new';
}

/** An edit of keys, as opposed to one of the whole file. */
export type KeyEdit =
  | ChangeEdit
  | { readonly kind: 'append'; readonly key: string; readonly text: string }
  | { readonly kind: 'replace'; readonly properties: Properties };

export type Edit =
  | KeyEdit
  | { readonly kind: 'create' }
  | { readonly kind: 'remove' }
  | { readonly kind: 'restore'; readonly version: Restorable }
  /** The commit of a trial, whose change was checked at its start. */
  | {
      readonly kind: 'candidate';
      readonly name: string;
      readonly bytes: Uint8Array;
      readonly touched: readonly string[];
    };

/** What a call would make of its file. */
export interface Planned {
  readonly name: string;
  /** The revision that it rests on. */
  readonly base: string;
  readonly bytes: Uint8Array;
  readonly before: Content | undefined;
  readonly after: Content;
  readonly keys: readonly string[];
  readonly touched: readonly string[] | undefined;
}

/** One call that writes. */
export interface WriteRequest {
  readonly pid: string;
  readonly access: ConfigAccess;
  /** A function is called once every earlier request for the PID is done. */
  edit: Edit | (() => Promise<Edit>);
  readonly ifRevision?: string;
  readonly dryRun?: boolean;
  /** For a file that is yet to be created. */
  readonly format?: Change['format'];
  /** Called whenever the edit has passed every check, with nothing if it changes nothing. The last call counts. */
  readonly onPlanned?: (planned?: Planned) => void;
}
