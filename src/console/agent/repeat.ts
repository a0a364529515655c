export interface Repetition {
  /** Runs the task now or, if it is running, once more afterwards. */
  now(): void;
  stop(): void;
}

/** Runs a task on demand and, while the page can be seen, `every` ms after its last run. Runs never overlap. */
export function repeat(task: () => Promise<void>, every?: number): Repetition {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let running = false;
  let wanted = false;
  let stopped = false;
  const later = (): void => {
    if (every && !stopped) timer = setTimeout(() => (document.hidden ? later() : now()), every);
  };
  const now = (): void => {
    clearTimeout(timer);
    wanted = running;
    if (running || stopped) return;
    running = true;
    void task().finally(() => {
      running = false;
      if (wanted) now();
      else later();
    });
  };
  return {
    now,
    stop() {
      stopped = true;
      clearTimeout(timer);
    },
  };
}
