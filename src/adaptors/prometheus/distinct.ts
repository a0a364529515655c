/**
 * A set of texts that is quick to fill in rising order. A scrape visits MBeans by name, so most labels come that way,
 * and hashing each was a tenth of its time.
 */
export class DistinctTexts {
  readonly #rising: string[] = [];
  /** Each is below the last of `#rising`. */
  #others: Set<string> | undefined;

  /** False if it is there already. */
  add(text: string): boolean {
    const rising = this.#rising;
    if (rising.length === 0 || text > rising[rising.length - 1]!) {
      rising.push(text);
      return true;
    }
    let [low, high] = [0, rising.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (rising[middle]! < text) low = middle + 1;
      else high = middle;
    }
    if (rising[low] === text) return false;
    const { size } = (this.#others ??= new Set());
    return this.#others.add(text).size > size;
  }
}
