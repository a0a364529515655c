import type { HistoryEntry, HistoryPage } from '../config/types';
import { JmxError } from '../jmx/errors';
import type { ConfigMBean } from './config-mbean';

const PAGE_ENTRIES = 25;
const INVALID_PARAMS = -32602;

/** A history of any size, newest first. Pages are fetched as they are needed, and are as small as the agent wants them. */
export async function* historyOf(
  config: ConfigMBean,
  pid: string,
  { limit: left = Infinity, before }: HistoryPage = {},
): AsyncGenerator<HistoryEntry> {
  for (let most = PAGE_ENTRIES; left > 0;) {
    const limit = Math.min(most, left);
    let page: HistoryEntry[];
    try {
      page = await config.getHistory(pid, { limit, before });
    } catch (error) {
      if (!(error instanceof JmxError)) throw error;
      // An older agent has no pages.
      if (error.code === INVALID_PARAMS && before === undefined)
        return yield* (await config.getHistory(pid)).slice(0, left);
      if (error.type !== 'LimitExceededException' || limit === 1) throw error;
      most = Math.floor(limit / 2);
      continue;
    }
    yield* page;
    if (page.length < limit) return;
    left -= limit;
    before = page.at(-1)!.revision;
  }
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}
