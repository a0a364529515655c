/** How far a chart looks back, in seconds. */
const CHART_SPAN = 300;
const LONGEST_GAP = 10;

/** Samples of the last minutes, by column. Null is a gap. */
export class Series {
  readonly times: number[] = [];
  readonly columns: (number | null)[][];

  constructor(width: number) {
    this.columns = Array.from({ length: width }, () => []);
  }

  add(values: readonly unknown[]): void {
    const now = Date.now() / 1000;
    const last = this.times.at(-1) ?? now;
    if (now < last) this.#dropWhile(() => true);
    // A line across a hidden tab's or a lost connection's silence would be invented.
    if (now - last > LONGEST_GAP) this.#push(last + 1, []);
    this.#push(now, values);
    this.#dropWhile((time) => time < now - CHART_SPAN);
  }

  get isEmpty(): boolean {
    return this.columns.every((column) => column.every((value) => value === null));
  }

  #push(time: number, values: readonly unknown[]): void {
    this.times.push(time);
    this.columns.forEach((column, at) =>
      column.push(Number.isFinite(values[at]) ? (values[at] as number) : null),
    );
  }

  #dropWhile(isOld: (time: number) => boolean): void {
    while (this.times.length > 0 && isOld(this.times[0]!)) {
      for (const column of [this.times, ...this.columns]) column.shift();
    }
  }
}
