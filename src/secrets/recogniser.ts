import { secretsIn, type Span } from './forms';
import { isMeasure, type Suspicion, suspicionOf } from './names';
import { confirms } from './values';

const MOST_REMEMBERED_NAMES = 20_000;
const LONGEST_NAME = 200;
const MOST_REMEMBERED_TEXTS = 4000;
const LONGEST_REMEMBERED_TEXT = 100;
/** Most values are a word or a number, and need no search. */
const PLAIN = /^[\w.-]{0,13}$/;
/** A token or a key in the plural is far more often counted than a number itself. */
const NUMERIC_SECRET = /(?:pass(?:word|wd|phrase|code)?|pwd|pin|secret|api.?key)$/i;
const NUMERIC_SECRETS = /(?:secret|password|credential|pin)s?$/i;
const COUNTER = /invalid|wrong|bad|fail|expired|missing/i;

/** Decides what is a secret, for every part of the agent, the command and the console. */
export class Recogniser {
  readonly #pattern: RegExp | undefined;
  readonly #suspicions = new Map<string, Suspicion>();
  /** Texts that hold no secret. Each version of a file repeats most values of the last, and a search is slow. */
  readonly #harmless = new Set<string>();

  /** A user's `secretPattern` takes the place of our judgement of names. Secrets inside a value count either way. */
  constructor(pattern?: RegExp) {
    this.#pattern = pattern;
  }

  /** Whether a setting is secret, by its name or by what its value holds. With no value, whether every value would be. */
  isSecret(name: string, value: unknown = ''): boolean {
    const suspicion = this.suspicionOf(name);
    if (!Array.isArray(value)) return this.#isSecretText(suspicion, String(value));
    return (
      suspicion === 'secret' ||
      value.some((item) => this.#isSecretText(suspicion, String(item))) ||
      // An option and its value may be two items.
      this.holdsSecret(value.join(' '))
    );
  }

  holdsSecret(text: string): boolean {
    const isShort = text.length <= LONGEST_REMEMBERED_TEXT;
    if (PLAIN.test(text) || (isShort && this.#harmless.has(text))) return false;
    if (!this.secretsIn(text).next().done) return true;
    if (this.#harmless.size >= MOST_REMEMBERED_TEXTS) this.#harmless.clear();
    if (isShort) this.#harmless.add(copyOf(text));
    return false;
  }

  secretsIn(text: string): Generator<Span> {
    return secretsIn(text, (name) => {
      // A user's pattern may be slow on a long word.
      const isChosen = this.#pattern && name.length <= LONGEST_NAME && this.suspicionOf(name) === 'secret';
      return isChosen ? 'secret' : BUILT_IN.suspicionOf(name);
    });
  }

  /** Numbers are mostly metrics, so few names hide one. `outer` is the nearest enclosing name that is secret. */
  isSecretNumber(name: string, outer: string | undefined): boolean {
    if (this.#pattern) return false;
    if (outer !== undefined && NUMERIC_SECRETS.test(outer) && !isMeasure(name)) return true;
    return this.suspicionOf(name) === 'secret' && NUMERIC_SECRET.test(name) && !COUNTER.test(name);
  }

  suspicionOf(name: string): Suspicion {
    let suspicion = this.#suspicions.get(name);
    if (suspicion) return suspicion;
    if (this.#pattern) suspicion = name.search(this.#pattern) >= 0 ? 'secret' : 'none';
    else suspicion = suspicionOf(name);
    if (this.#suspicions.size >= MOST_REMEMBERED_NAMES) this.#suspicions.clear();
    if (name.length <= LONGEST_NAME) this.#suspicions.set(copyOf(name), suspicion);
    return suspicion;
  }

  #isSecretText(suspicion: Suspicion, text: string): boolean {
    return confirms(suspicion, text) || this.holdsSecret(text);
  }
}

/** A slice would keep the whole text that it came from alive. */
function copyOf(text: string): string {
  return ` ${text}`.slice(1);
}

/** For where no agent's `secretPattern` is known. */
export const BUILT_IN: Recogniser = new Recogniser();
