// A fleet in virtual time. Its members have the real trials and the real configuration service, over a simulated
// store, network and clocks. A seed decides everything that happens.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ConfigError } from '../../../src/config/errors';
import { FileNames } from '../../../src/config/file-names';
import { Catalog } from '../../../src/config/read/catalog';
import { OwnFiles } from '../../../src/config/read/own-files';
import { ContentReader } from '../../../src/config/read/reader';
import { SecretFiles } from '../../../src/config/read/secret-files';
import { Candidates } from '../../../src/config/service/candidates';
import { Configurations } from '../../../src/config/service/configurations';
import { SILENCE_MS } from '../../../src/config/trial/board';
import { Ledger } from '../../../src/config/trial/ledger';
import { Trials } from '../../../src/config/trial/trials';
import { BUILT_IN } from '../../../src/secrets/recogniser';

const NAME = 'app.cfg';
const SAMPLE_MS = 300;
const log = { error() {}, warn() {}, info() {}, debug() {} };
const unreachable = () => new ConfigError('STORAGE_FAILED', 'The store is out of reach');

/** The guard of a member that runs a negative size fires. */
class Settings {
  size = 0;
}

export class Simulation {
  time = 0;
  /** Every member that has ever run. */
  readonly members: Member[] = [];
  /** Of the one file, oldest first. */
  readonly versions: any[] = [];
  readonly posted = new Map<number, { version: number; text: string }>();
  readonly reports = new Map<string, { text: string; at: number }>();
  /** The share of requests that are lost, and also of replies. */
  loss = 0;
  /** Called after each change of the board, and of the file. */
  onChange = (_what: 'board' | 'file') => {};
  readonly #due: { time: number; owner?: Member; work: () => void }[] = [];
  readonly #setWallClock: (time: number) => void;
  #state: number;

  constructor(seed: number, setWallClock: (time: number) => void) {
    this.#state = Math.imul(seed, 0x9e3779b1) || 1;
    this.#setWallClock = setWallClock;
  }

  readonly random = () => {
    for (const shift of [13, -17, 5])
      this.#state ^= shift > 0 ? this.#state << shift : this.#state >>> -shift;
    return (this.#state >>> 0) / 2 ** 32;
  };

  between = (least: number, most: number) => least + this.random() * (most - least);

  pick = <T>(choices: readonly T[]): T => choices[Math.floor(this.random() * choices.length)];

  get living() {
    return this.members.filter(({ dead }) => !dead);
  }

  get records(): any[] {
    return [...this.posted.values()].map(({ text }) => JSON.parse(text));
  }

  /** The work of a member waits while that is paused, and is dropped once it is dead. */
  after(delay: number, work: () => void, owner?: Member) {
    const time = this.time + delay;
    this.#due.splice(this.#due.findLastIndex((each) => each.time <= time) + 1, 0, { time, owner, work });
  }

  async run(milliseconds: number) {
    const end = this.time + milliseconds;
    while (this.#due[0]?.time <= end) {
      const { time, owner, work } = this.#due.shift();
      this.time = time;
      if (owner?.dead) continue;
      if (owner?.pausedUntil > time) this.after(owner.pausedUntil - time + 1e-6, work, owner);
      else {
        if (owner) this.#setWallClock(Math.round(owner.now()));
        work();
        await nextTurn();
      }
    }
    this.time = end;
  }

  join() {
    this.members.push(new Member(this, `m${this.members.length}`));
  }

  store(draft: object, origin = 'api') {
    const revision = `r${this.versions.length}`;
    this.versions.push({ ...draft, prepared: undefined, revision, time: '', origin });
    for (const member of this.living) this.after(this.between(1, 60), () => member.watchFile(), member);
    this.onChange('file');
    return revision;
  }

  /** Null deletes the file. */
  editByHand(size: number | null) {
    if (size !== null || this.versions.at(-1)?.bytes)
      this.store({ bytes: size === null ? null : Buffer.from(`size = ${size}\n`), user: null }, 'file');
  }

  post(number: number, version: number, text: string) {
    if ((this.posted.get(number)?.version ?? 0) !== version) return false;
    this.posted.set(number, { version: version + 1, text });
    const posted = new Map(this.posted);
    for (const member of this.living)
      this.after(this.between(1, 60), () => member.cut || member.seeBoard(posted), member);
    this.onChange('board');
    return true;
  }
}

export class Member {
  readonly id: string;
  readonly trials: Trials;
  readonly service: Configurations;
  readonly binding: { current: Settings };
  /** Each value that its binding has changed to. */
  readonly sizes: number[] = [];
  readonly now: () => number;
  dead = false;
  /** Whether it has lost the store. */
  cut = false;
  pausedUntil = 0;
  readonly #world: Simulation;
  readonly #catalog: Catalog;
  readonly #posted = new Map();
  readonly #rate: number;
  #versionsSeen = 0;
  #onPosted = () => {};

  constructor(world: Simulation, id: string) {
    this.#world = world;
    this.id = id;
    const offset = world.between(0, 1e12);
    this.#rate = world.between(0.7, 1.4);
    this.now = () => offset + world.time * this.#rate;

    const names = new FileNames(/\.cfg$/);
    const reader = new ContentReader({
      properties: new Map(),
      secretProperties: new Set(),
      defines: new Map(),
      env: {},
      envOverrides: false,
      secrets: BUILT_IN,
      secretFiles: new SecretFiles([]),
    });
    this.#catalog = new Catalog(reader, names, log);
    this.#seeFile(world.versions.length);
    this.service = new Configurations({
      store: this.#store(),
      catalog: this.#catalog,
      reader,
      names,
      ownFiles: new OwnFiles([], reader, log),
      frameworkProblems: [],
      log,
      historyLimits: { keep: 100, callTimeout: () => Infinity },
      filterDepth: 1,
      isOutOfReach: () => false,
      release: async () => {},
    });
    const binding = (this.binding = this.service.publicApi.bind('app', Settings));
    binding.onChange(({ size }) => this.sizes.push(size));
    this.trials = this.service.trials = new Trials(
      {
        id,
        log,
        ledger: new Ledger(this.#board()),
        candidates: new Candidates(this.service.forCandidates),
        guards: this.#guards(),
        eligible: () => this.#ask(() => world.living.map(({ id }) => ({ id, label: id, names: [id] }))),
        now: this.now,
        every: (milliseconds, work) => this.#every(milliseconds, work),
        sleep: (milliseconds) => new Promise((wake) => world.after(milliseconds / this.#rate, wake, this)),
      },
      () => {},
    );
    void this.trials.open();
  }

  /** As its watches do after a break. */
  reconnect() {
    this.cut = false;
    this.watchFile();
    this.seeBoard(this.#world.posted);
  }

  watchFile() {
    if (!this.cut) this.#seeFile(this.#world.versions.length);
  }

  seeBoard(posted: Simulation['posted']) {
    const news = [...posted].filter(([at, { version }]) => version > (this.#posted.get(at)?.version ?? 0));
    for (const [number, each] of news) this.#posted.set(number, each);
    if (news.length > 0) this.#onPosted();
  }

  #seeFile(count: number) {
    while (this.#versionsSeen < count)
      this.#catalog.changed({ ...this.#world.versions[this.#versionsSeen++], name: NAME, readOnly: false });
  }

  #every(milliseconds: number, work: () => void) {
    let stopped = false;
    const next = () => this.#world.after(milliseconds / this.#rate, () => stopped || (next(), work()), this);
    next();
    return () => void (stopped = true);
  }

  /** A request that has been sent arrives even if its sender has died. */
  #ask<T>(effect: () => T, changes = false): Promise<T> {
    const world = this.#world;
    return new Promise((resolve, reject) => {
      const fail = (error) => world.after(world.between(1, 3000), () => reject(error), this);
      if (this.cut || world.random() < world.loss) return fail(unreachable());
      world.after(world.between(1, 30), () => {
        const result = effect();
        if (world.random() >= world.loss) world.after(world.between(1, 30), () => resolve(result), this);
        else fail(changes ? new ConfigError('OUTCOME_UNKNOWN', 'The reply was lost') : unreachable());
      });
    });
  }

  #store() {
    const world = this.#world;
    const versions = () => this.#ask(() => [...world.versions]);
    return {
      folder: undefined,
      groupLimit: { drafts: 64, bytes: Infinity },
      history: {
        async *read() {
          yield* (await versions()).reverse();
        },
        clear: async () => {},
      },
      locate: (name) => name,
      open: async () => {},
      close: async () => {},
      refresh: () =>
        versions().then(
          ({ length }) => this.#seeFile(length),
          () => {},
        ),
      write: async (_name, edit) => {
        for (;;) {
          const [base, drafts] = [this.#versionsSeen, edit()?.drafts ?? []];
          const { revisions, count } = await this.#ask(
            () => ({
              revisions: world.versions.length === base && drafts.map((draft) => world.store(draft)),
              count: world.versions.length,
            }),
            drafts.length > 0,
          );
          this.#seeFile(count);
          if (revisions) return revisions;
        }
      },
    };
  }

  #board() {
    const world = this.#world;
    const trouble = () => (this.cut ? unreachable().message : null);
    const refresh = async () => this.seeBoard(await this.#ask(() => new Map(world.posted)));
    return {
      posted: this.#posted,
      get trouble() {
        return trouble();
      },
      open: async (onChange) => {
        this.seeBoard(world.posted);
        this.#onPosted = onChange;
      },
      refresh,
      post: async (number, version, text) => {
        const [held, posted] = await this.#ask(
          () => [world.post(number, version, text), new Map(world.posted)] as const,
          true,
        );
        this.seeBoard(posted);
        // A write that was sent twice.
        return held && world.random() >= world.loss;
      },
      remove: () => Promise.reject(new Error('No run has that many trials')),
      report: (trial, member, text) =>
        this.#ask(() => void world.reports.set(`${trial}/${member}`, { text, at: world.time })),
      reports: (trial) =>
        this.#ask(() => {
          const standing = [...world.reports].filter(
            ([key, { at }]) => key.startsWith(`${trial}/`) && world.time - at <= SILENCE_MS,
          );
          return new Map(standing.map(([key, { text }]) => [key.split('/')[1], text]));
        }),
      dropReports() {},
      close: async () => {},
    };
  }

  #guards() {
    const guard = { alarm: null, problem: null, problemAt: -Infinity, sampledAt: -Infinity };
    const listeners = new Set<() => void>();
    this.#every(SAMPLE_MS, () => {
      guard.alarm = this.binding.current.size < 0 ? 'the size is negative' : null;
      guard.sampledAt = this.now();
      for (const listener of listeners) listener();
    });
    return {
      all: () => new Map([['errors', guard]]),
      onSample: (listener) => (listeners.add(listener), () => void listeners.delete(listener)),
    };
  }
}
