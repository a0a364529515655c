// The three kinds of monitor, each as the state that it keeps for one observed MBean. No I/O, no timers.

export interface Crossing {
  /** The notification's type. */
  readonly type: string;
  /** Completes "X of Y …". */
  readonly words: string;
  /** The threshold. Null for a string, whose comparand may be a secret. */
  readonly trigger: number | null;
}

export interface Trigger<T> {
  readonly firing: boolean;
  /** Null until there is one: a difference needs two samples. */
  readonly derived: T | null;
  /** Takes a sample, and returns what is to be announced. */
  see(value: T): Crossing | undefined;
}

export interface GaugeRule {
  readonly high: number;
  readonly low: number;
  readonly notifyHigh: boolean;
  readonly notifyLow: boolean;
  /** The side on which it fires. The other is the recovery. */
  readonly alarm: 'high' | 'low';
  readonly differenceMode: boolean;
}

export class GaugeTrigger implements Trigger<number> {
  derived: number | null = null;
  #previous: number | undefined;
  #firing = false;

  constructor(readonly rule: GaugeRule) {}

  get firing(): boolean {
    return this.#firing;
  }

  see(value: number): Crossing | undefined {
    const { rule } = this;
    const previous = this.#previous;
    this.#previous = value;
    if (rule.differenceMode && previous === undefined) return undefined;
    const derived = (this.derived = rule.differenceMode ? value - previous! : value);
    const [isHigh, isLow] = [derived >= rule.high, derived <= rule.low];
    // With equal thresholds a value can be both. That is the alarm, or it would flap.
    const side = isHigh && isLow ? rule.alarm : isHigh ? 'high' : isLow ? 'low' : undefined;
    if (!side || (side === rule.alarm) === this.#firing) return undefined;
    this.#firing = !this.#firing;
    if (!(side === 'high' ? rule.notifyHigh : rule.notifyLow)) return undefined;
    const isStrict = rule.high === rule.low && side !== rule.alarm;
    const words = `is ${derived}, ${isStrict ? '' : 'at or '}${side === 'high' ? 'above' : 'below'} ${rule[side]}`;
    return { type: `jmx.monitor.gauge.${side}`, words, trigger: rule[side] };
  }
}

export interface CounterRule {
  readonly threshold: number;
  readonly offset: number;
  readonly modulus: number;
  readonly notify: boolean;
  readonly differenceMode: boolean;
}

export class CounterTrigger implements Trigger<number> {
  derived: number | null = null;
  firing = false;
  #previous: number | undefined;
  #threshold: number;

  constructor(readonly rule: CounterRule) {
    this.#threshold = rule.threshold;
  }

  see(value: number): Crossing | undefined {
    const { threshold: first, offset, modulus, notify, differenceMode } = this.rule;
    const previous = this.#previous;
    this.#previous = value;
    // It has wrapped round at its modulus, or started again from zero.
    const fell = previous !== undefined && value < previous;
    if (fell && !differenceMode) [this.#threshold, this.firing] = [first, false];
    if (differenceMode && previous === undefined) return undefined;
    const increase = !fell ? value - previous! : modulus > 0 ? value + modulus - previous : value;
    const derived = (this.derived = differenceMode ? increase : value);

    const reached = this.#threshold;
    const news = derived >= reached && (offset > 0 || !this.firing);
    this.firing = derived >= reached;
    if (this.firing && offset > 0) this.#threshold += offset * (Math.floor((derived - reached) / offset) + 1);
    if (!news || !notify) return undefined;
    const words = `is ${derived}, at or above ${reached}`;
    return { type: 'jmx.monitor.counter.threshold', words, trigger: reached };
  }
}

export interface StringRule {
  readonly text: string;
  readonly notifyMatch: boolean;
  readonly notifyDiffer: boolean;
}

/** It fires on a match or, if matches are not announced, on a difference. */
export class StringTrigger implements Trigger<string> {
  derived: string | null = null;
  firing = false;

  constructor(readonly rule: StringRule) {}

  see(value: string): Crossing | undefined {
    const { text, notifyMatch, notifyDiffer } = this.rule;
    const matches = (this.derived = value) === text;
    if ((matches === notifyMatch) === this.firing) return undefined;
    this.firing = !this.firing;
    if (!(matches ? notifyMatch : notifyDiffer)) return undefined;
    return matches
      ? { type: 'jmx.monitor.string.matches', words: 'matches the string to compare', trigger: null }
      : { type: 'jmx.monitor.string.differs', words: 'differs from the string to compare', trigger: null };
  }
}
