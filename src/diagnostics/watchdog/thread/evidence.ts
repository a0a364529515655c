// What a stall leaves behind while it lasts: its record, and its stack on standard error.
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { printable } from '../../../base/printable';
import { messageOf } from '../../../base/thrown';
import { ensureStateFolder } from '../../../state/state-folder';
import type { FromThread, ThreadData } from '../messages';
import { MOST_RECORDS, RECORD_VERSION, recordsAmong, stallsFolderOf, type StallRecord } from '../record';
import { describeFrame, describeOngoing, type Frame, type Stall, type StallKind } from '../stall';

const MOST_NAME = 200;
const MOST_PATH = 500;
const STANDARD_ERROR = 2;

export interface OpenStall {
  readonly hasStack: boolean;
  update(duration: number): void;
  end(duration: number): void;
}

export class Evidence {
  worker: string | null;
  readonly #data: ThreadData;
  readonly #send: (message: FromThread) => void;
  #failing = false;

  constructor(data: ThreadData, send: (message: FromThread) => void) {
    this.worker = data.worker;
    this.#data = data;
    this.#send = send;
  }

  open(began: Date, sofar: number, kind: StallKind, frames: readonly Frame[]): OpenStall {
    const { pid } = this.#data.mark;
    const { worker } = this;
    const time = began.toISOString();
    // Processes in different containers may have one id.
    const id = `${time.replace(/[-:.]/g, '')}-${pid}-${Math.random().toString(36).slice(2, 6)}`;
    const stack = frames.map(bounded);
    const store = (milliseconds: number, ongoing: boolean): Stall => {
      const duration = Math.max(0, Math.round(milliseconds));
      const fields = { id, time, duration, ongoing, kind, pid, worker, stack };
      this.#store({ version: RECORD_VERSION, ...fields, ...this.#data.mark });
      return { ...fields, fatal: false };
    };
    print(store(sofar, true));
    return {
      hasStack: stack.length > 0,
      update: (duration) => void store(duration, true),
      end: (duration) => this.#send({ ended: store(duration, false) }),
    };
  }

  #store(record: StallRecord): void {
    const { stateFolder } = this.#data;
    if (!stateFolder) return;
    const folder = stallsFolderOf(stateFolder);
    const name = `${record.id}.json`;
    const draft = join(folder, `${name}.tmp`);
    try {
      ensureStateFolder(stateFolder);
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      writeFileSync(draft, `${JSON.stringify(record)}\n`, { mode: 0o600 });
      renameSync(draft, join(folder, name));
      prune(folder, name);
      this.#failing = false;
    } catch (error) {
      if (!this.#failing) this.#send({ warning: `The watchdog cannot store a stall: ${messageOf(error)}` });
      this.#failing = true;
      attempt(() => rmSync(draft, { force: true }));
    }
  }
}

/** Keeps `own` whatever its time is, since a clock may have been set back. */
function prune(folder: string, own: string): void {
  const names = readdirSync(folder);
  const others = recordsAmong(names).filter((name) => name !== own);
  const old = others.slice(MOST_RECORDS - 1);
  // A process that was killed in a write has left a draft, which goes when the records of its time do.
  const drafts = names.filter((name) => name.endsWith('.json.tmp') && name < (old[0] ?? ''));
  for (const name of [...old, ...drafts]) rmSync(join(folder, name), { force: true });
}

function bounded({ function: name, file, line, column }: Frame): Frame {
  return {
    function: name.length > MOST_NAME ? `${name.slice(0, MOST_NAME)}…` : name,
    file: file.length > MOST_PATH ? `…${file.slice(-MOST_PATH)}` : file,
    line,
    column,
  };
}

/** Straight to the descriptor, since a thread's `process.stderr` goes through the main thread. */
function print(stall: Stall): void {
  const lines = [
    `${new Date().toISOString()} WARN  ${describeOngoing(stall)}`,
    ...stall.stack.map((frame) => `    at ${describeFrame(frame)}`),
  ];
  attempt(() => writeSync(STANDARD_ERROR, `${lines.map(printable).join('\n')}\n`));
}

/** For a failure that there is nowhere to report, such as that of a closed or full pipe. */
function attempt(work: () => unknown): void {
  try {
    work();
  } catch {
    // The watchdog carries on.
  }
}
