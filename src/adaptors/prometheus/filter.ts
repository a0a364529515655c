import type { Settings } from '../../settings/settings';

/** A group's opening, a quantifier or an operator; or else, captured, what matches one character. */
const TOKEN = /\((?:\?:)?|\{\d+,?\d*\}|[)|^$*+?]|(\[(?:\\.|[^\]\\])*\]|\\.|.)/gs;
/** Lookarounds, named groups, references and escapes of several characters. */
const INTRICATE = /\(\?[^:]|\\[\dbBckux]/;

/** The `metrics.*` settings, as they are at one moment. */
export class MetricFilter {
  /** Whether prom-client's default metrics are wanted. */
  readonly allowsDefaults: boolean;
  readonly #include: RegExp | undefined;
  readonly #exclude: RegExp | undefined;
  #opening: RegExp | undefined;

  constructor(settings: Settings) {
    this.allowsDefaults = settings['metrics.defaults'];
    this.#include = settings['metrics.include'];
    this.#exclude = settings['metrics.exclude'];
  }

  get allowsAll(): boolean {
    return !this.#include && !this.#exclude;
  }

  allows(name: string): boolean {
    return !this.excludes(name) && (this.#include?.test(name) ?? true);
  }

  excludes(name: string): boolean {
    return this.#exclude?.test(name) ?? false;
  }

  /** False only if no name that starts so can be included. */
  mayInclude(start: string): boolean {
    return !this.#include || (this.#opening ??= openingOf(this.#include)).test(start);
  }
}

/** Matches the start of whatever `pattern` matches: the text may end in place of any character. */
function openingOf({ source, flags }: RegExp): RegExp {
  if (INTRICATE.test(source)) return /^/;
  return new RegExp(
    source.replace(TOKEN, (token, character?: string) => (character ? `(?:${character}|$)` : token)),
    flags,
  );
}
