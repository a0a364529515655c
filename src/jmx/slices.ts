/** How long the agent works before it lets its host's event loop turn. */
export const SLICE_MS = 4;

/** Visits every item, and pauses whenever a slice of time is used up. */
export async function inSlices<T>(items: Iterable<T>, visit: (item: T) => void): Promise<void> {
  let end = performance.now() + SLICE_MS;
  for (const item of items) {
    visit(item);
    if (performance.now() < end) continue;
    await new Promise((resolve) => setImmediate(resolve));
    end = performance.now() + SLICE_MS;
  }
}
