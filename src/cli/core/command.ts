import type { Host } from './host';
import type { Output } from './output';
import type { Remote } from './remote';

/** Where a command is given: as `mbean NAME`, or in the shell. */
export type Place = 'direct' | 'shell';

/** What a command runs with. */
export interface Context {
  readonly host: Host;
  readonly out: Output;
  readonly err: Output;
  /** Connects on first use. */
  readonly remote: Remote;
  readonly place: Place;
  readonly commandTable: CommandTable;
  /** For a command that runs until it is told to stop. Asking takes over Ctrl-C. */
  stopSignal(): AbortSignal;
}

/** The candidates for a word. `typed` holds the arguments and options before it. */
export type Completer = (remote: Remote, typed: Readonly<Record<string, unknown>>) => Promise<string[]>;

/** What to say about a value that is allowed, but probably not meant. */
export type Adviser = (value: string, remote: Remote) => Promise<string | undefined>;

/** Options that users will try and that have no meaning here: the reason, by the option as it is typed. */
export type Refusals = Readonly<Record<string, string>>;

export interface Argument {
  readonly help: string;
  readonly optional?: true;
  /** Takes all remaining words. */
  readonly rest?: true;
  /** A user's value, which may start with a dash. */
  readonly verbatim?: true;
  /** The options by which users will try to give it. */
  readonly refuses?: Refusals;
  readonly complete?: Completer;
  readonly advise?: Adviser;
}

export interface Option {
  readonly help: string;
  readonly short?: string;
  /** What its value is called in the help. Without it, the option is a switch. */
  readonly value?: string;
  readonly repeats?: true;
  /** With it, the command needs none of its arguments. */
  readonly suffices?: true;
  /** Users give its value as a first argument, so one argument too many suggests it. */
  readonly oftenForgotten?: true;
  readonly complete?: Completer;
  readonly advise?: Adviser;
}

export type Arguments = Readonly<Record<string, Argument>>;
export type Options = Readonly<Record<string, Option>>;

type OptionValues<O extends Options> = {
  readonly [K in keyof O]: O[K] extends { repeats: true }
    ? string[]
    : O[K] extends { value: string }
      ? string | undefined
      : boolean;
};

type ArgumentValues<A extends Arguments> = {
  readonly [K in keyof A]: A[K] extends { rest: true }
    ? string[]
    : A[K] extends { optional: true }
      ? string | undefined
      : string;
};

export type Input = Readonly<Record<string, string | string[] | boolean | undefined>>;

/** One declaration serves `mbean NAME`, the shell, the help and completion. commands/index.ts gives it its name. */
export interface Command<I = Input> {
  readonly summary: string;
  readonly details?: string;
  /** In order. */
  readonly arguments?: Arguments;
  readonly options?: Options;
  readonly refuses?: Refusals;
  /** Without the leading `mbean`. */
  readonly examples: readonly string[];
  /** Needs no agent, and so takes no connection options. */
  readonly offline?: true;
  /** The agent's URL, if the command's own options name it. */
  urlOf?(input: I): string | undefined;
  /** Resolves to the exit status, by default 0. */
  run(input: I, context: Context): Promise<number | void> | number | void;
  /** Whether the line holds a value that must stay out of the shell's history. */
  holdsSecret?(input: I, remote: Remote): Promise<boolean>;
  /** Replaces the usual report of a failure, and gives the exit status. */
  reportFailure?(message: string, out: Output): number;
}

export interface Group {
  readonly title: string;
  readonly only?: Place;
  /** A name may have two words. A command's file is loaded when it is asked for. */
  readonly commands: Readonly<Record<string, () => { default: Command }>>;
}

export interface Found {
  readonly name: string;
  readonly only: Place | undefined;
  readonly command: Command;
  /** The words after the name. */
  readonly rest: readonly string[];
}

export interface CommandTable {
  readonly groups: readonly Group[];
  /** The full names, then Karaf's short forms: `edit` is `config:edit`, but `list` is taken. */
  names(place: Place): string[];
  /** The two-word commands that start with `word`. */
  family(word: string, place: Place): string[];
  /** The command that `words` start with, also if it belongs to the other place. Throws if there is none. */
  find(words: readonly string[], place: Place): Found;
}

/** Types `run`'s input by the declared arguments and options. */
export function defineCommand<const A extends Arguments = {}, const O extends Options = {}>(
  command: Command<ArgumentValues<A> & OptionValues<O>> & { arguments?: A; options?: O },
): Command {
  return command as Command;
}
