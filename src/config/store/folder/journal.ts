import { MemoryHistory } from '../memory-history';
import type { History, Version } from '../store';
import { randomRevision } from '../versions';
import type { Permissions } from './permissions';
import { derivedRevision, type Snapshot } from './snapshot';

/** A deletion has the permissions that the file had last. */
export type JournalEntry = Version & Permissions;

/** History as the folder store writes it. Files carry no revisions, so this is where those are remembered. */
export interface Journal extends History {
  /** The files that it has versions of. */
  names(): Promise<string[]>;
  /**
   * False while another agent holds it. A file and its history are compared or changed only under this lock,
   * within one turn of the event loop, so that no agent takes another's write for a hand edit.
   */
  tryLock(): boolean;
  /** Whether the lock was broken while the agent was paused. */
  lostLock(): boolean;
  unlock(): void;
  last(name: string): JournalEntry | undefined;
  /** False if the versions could not be stored. */
  append(name: string, versions: readonly JournalEntry[]): boolean;
  /** A revision for the file as it now is. */
  newRevision(name: string, snapshot: Snapshot): string;
}

/** For an agent with no state folder. */
export class MemoryJournal extends MemoryHistory<JournalEntry> implements Journal {
  names(): Promise<string[]> {
    return Promise.resolve([]);
  }

  tryLock(): boolean {
    return true;
  }

  lostLock(): boolean {
    return false;
  }

  unlock(): void {}

  last(name: string): JournalEntry | undefined {
    return this.read(name)[0];
  }

  override append(name: string, versions: readonly JournalEntry[]): boolean {
    super.append(name, versions);
    return true;
  }

  newRevision(name: string, snapshot: Snapshot): string {
    const revision = derivedRevision(name, snapshot);
    return this.read(name).some((version) => version.revision === revision) ? randomRevision() : revision;
  }
}
