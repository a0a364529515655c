import type { Violation } from '../info';

/** More would only make the error as large as the input. */
const MOST_VIOLATIONS = 100;

/** What validation has found so far. `violations` is complete once `pending`, the async constraints, have settled. */
export class Findings {
  readonly violations: Violation[] = [];
  readonly pending: Promise<void>[] = [];

  add(path: string, constraint: string, message: string): void {
    if (this.violations.length < MOST_VIOLATIONS) this.violations.push({ path, constraint, message });
  }
}
