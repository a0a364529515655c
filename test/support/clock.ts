/**
 * Stops `Date.now` and `performance.now` until `resume` or the end of the test. Timers still fire, so code that waits
 * for a time keeps asking, and only `advance` lets it pass. It is the whole process's clock: run such a test alone.
 */
export function stopClock(t) {
  let passed = 0;
  const mocks = [Date, performance].map((clock) => {
    const stoppedAt = Math.ceil(clock.now());
    return t.mock.method(clock, 'now', () => stoppedAt + passed).mock;
  });
  return {
    advance: (milliseconds) => void (passed += milliseconds),
    resume: () => mocks.forEach((mock) => mock.restore()),
  };
}
