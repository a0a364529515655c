import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { root } from '../../project.mjs';
import { Child } from './child.mjs';

/** The caller's own agent settings must not reach the agents under test. */
// NODE_EXTRA_CA_CERTS alone adds tens of milliseconds to every start, which would flatter the ratios.
const ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(KARAF|MBEAN|NODE)_/.test(name)),
);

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

  /** If the run asks for profiles, a process with a `profile` writes one as it ends, with that word in its name. */
  node(script, { args = [], flags = [], profile, stopSignal } = {}) {
    const all = [...flags, ...this.#profileFlags(profile), script, ...args];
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

  #profileFlags(word) {
    if (!word || !this.#profiles) return [];
    const file = `${this.#name}-${word}-${++this.#profileCount}.cpuprofile`;
    return ['--cpu-prof', `--cpu-prof-dir=${this.#profiles}`, `--cpu-prof-name=${file}`];
  }

  #checkOpen() {
    if (this.#closing) throw new Error('The run was stopped');
  }
}
