import type { Content } from './reader';
import type { StoredFile } from '../store/store';

/** One file as last published. It never changes: a new version is a new entry. */
export interface CatalogEntry {
  readonly pid: string;
  readonly identity: string;
  readonly file: StoredFile;
  /** The last content that could be read, if any could. */
  readonly content: Content | undefined;
  /** Why the present file cannot be read. */
  readonly fault: { readonly line: number | null; readonly message: string } | undefined;
  /** The id of the trial whose candidate this is. */
  readonly trial?: string;
}
