import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { root } from '../../project.mjs';
import { Child } from './child.mjs';

/** The caller's own agent settings must not reach the agents under test. */
const ENV = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(KARAF|MBEAN)_/.test(name)));

export const program = (name) => join(root, 'scripts/bench/programs', `${name}.cjs`);

/** Owns the processes and folders of one scenario. */
export class Lab {
  #name;
  #quick;
  #rounds;
  #profiles;
  #profileCount = 0;
  #children = [];
  #folders = [];
  #closing;

  constructor(name, { quick, rounds, profiles }) {
    this.#name = name;
    this.#quick = quick;
    this.#rounds = rounds;
    this.#profiles = profiles;
  }

  /** Chooses between the value for a real run and the one for `--quick`. */
  pick(full, quick) {
    return this.#quick ? quick : full;
  }

  rounds(usual) {
    return this.#rounds ?? this.pick(usual, 1);
  }

  folder() {
    this.#checkOpen();
    this.#folders.push(mkdtempSync(join(tmpdir(), 'mbean-bench-')));
    return this.#folders.at(-1);
  }

  spawn(label, command, args, { env = ENV, stopSignal } = {}) {
    this.#checkOpen();
    this.#children.push(new Child(label, command, args, { env, stopSignal }));
    return this.#children.at(-1);
  }

  /** A `profiled` process writes its profile as it ends, if the run asks for profiles. */
  node(script, { args = [], flags = [], profiled, stopSignal } = {}) {
    const all = [...flags, ...(profiled ? this.#profileFlags() : []), script, ...args];
    return this.spawn(basename(script), process.execPath, all, { stopSignal });
  }

  close() {
    return (this.#closing ??= this.#release());
  }

  async #release() {
    // Newest first, so that a client goes before its server.
    for (const child of this.#children.toReversed()) await child.stop();
    for (const folder of this.#folders) rmSync(folder, { recursive: true, force: true });
  }

  #profileFlags() {
    if (!this.#profiles) return [];
    const file = `${this.#name}-${++this.#profileCount}.cpuprofile`;
    return ['--cpu-prof', `--cpu-prof-dir=${this.#profiles}`, `--cpu-prof-name=${file}`];
  }

  #checkOpen() {
    if (this.#closing) throw new Error('The run was stopped');
  }
}
