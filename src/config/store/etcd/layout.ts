// The keys below a store's prefix. docs/fleet.md describes them for operators.
import { quoted } from '../../../base/printable';
import { isOwnPid, stemOf } from '../../file-names';
import { foldCase, pidFault } from '../../pid';
import { EtcdError } from './etcd-error';
import type { KeyRange } from './etcd-client';

export const LAYOUT_VERSION = '1';
const SEQUENCE_DIGITS = 12;

export type KeyPlace =
  { readonly kind: 'layout' } | { readonly kind: 'file' | 'head'; readonly name: string };

export class Layout {
  readonly version: Buffer;
  /** What members follow: `files/`, `heads/` and `layout`, which sort next to each other. */
  readonly followed: KeyRange;
  readonly members: KeyRange;
  /** Outside `followed`, like the reports, so that members of version 0.1.0 never see them. */
  readonly trials: KeyRange;
  readonly #prefix: string;

  constructor(prefix: string) {
    this.#prefix = prefix;
    this.version = this.#key('layout');
    this.followed = { key: this.#key('files/'), rangeEnd: this.#key('layout\0') };
    this.members = this.#below('members');
    this.trials = this.#below('trials');
  }

  file(name: string): Buffer {
    return this.#key(`files/${name}`);
  }

  head(name: string): Buffer {
    return this.#key(`heads/${name}`);
  }

  past(name: string): KeyRange {
    return this.#below(`past/${name}`);
  }

  pastVersion(name: string, sequence: number): Buffer {
    return this.#key(`past/${name}/${String(sequence).padStart(SEQUENCE_DIGITS, '0')}`);
  }

  member(id: string): Buffer {
    return this.#key(`members/${id}`);
  }

  trial(number: number): Buffer {
    return this.#key(`trials/${String(number).padStart(SEQUENCE_DIGITS, '0')}`);
  }

  reports(trial: string): KeyRange {
    return this.#below(`reports/${trial}`);
  }

  report(trial: string, member: string): Buffer {
    return this.#key(`reports/${trial}/${member}`);
  }

  /** What a followed key is. One that is not UTF-8 is nothing, since no name would lead back to it. */
  placeOf(key: Buffer): KeyPlace | undefined {
    const path = key.toString('utf8', this.#prefix.length + 1);
    if (path === 'layout') return { kind: 'layout' };
    const [, folder, name] = /^(files|heads)\/(.+)$/s.exec(path) ?? [];
    if (!name || (name.includes('\ufffd') && !this.#key(path).equals(key))) return undefined;
    return { kind: folder === 'files' ? 'file' : 'head', name };
  }

  #key(path: string): Buffer {
    return Buffer.from(`${this.#prefix}/${path}`);
  }

  #below(path: string): KeyRange {
    return { key: this.#key(`${path}/`), rangeEnd: this.#key(`${path}0`) };
  }
}

export function checkLayoutVersion(value: Buffer): void {
  const version = value.toString().trim();
  if (version === LAYOUT_VERSION) return;
  throw new EtcdError(
    'refused',
    `its layout has version ${quoted(version)}, and only ${LAYOUT_VERSION} is known`,
  );
}

/** In any letter case, since an export may land on a file system that ignores it. */
export function isOwnFile(name: string): boolean {
  const folded = foldCase(name);
  return isOwnPid(stemOf(folded)) || /^(users|config|system)\.properties$/.test(folded);
}

/** Why a file of this name is not one that a fleet shares, if it is not. A name without a fault is safe as a path. */
export function nameFault(name: string): string | undefined {
  if (isOwnFile(name)) return "it is one of the agent's own files, which stay local";
  if (!/\.(cfg|config|cfg\.json)$/.test(name)) return 'it is no .cfg, .cfg.json or .config file';
  const fault = pidFault(stemOf(name));
  return fault && `its name is no valid PID: ${fault}`;
}
