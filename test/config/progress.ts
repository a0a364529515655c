// Signs of how far the service has got, for tests that show that it did not do something on the way.
import { rmSync } from 'node:fs';
import { realDisk } from '../../src/config/store/folder/disk';
import { Inbox } from '../support/inbox';

/** A disk for the service, and `uses`, which waits until it has used a path in `turns` more turns of the event loop. */
export function observedDisk(base = realDisk) {
  const waiting = new Set<(path) => void>();
  const observe = ([name, call]) => [
    name,
    (...args) => (waiting.forEach((tell) => tell(args[0])), call(...args)),
  ];
  async function uses(path, turns = 1) {
    for (let turn = 0; turn < turns; turn++) {
      const paths = new Inbox();
      waiting.add(paths.push);
      await paths.next((used) => used === path);
      waiting.delete(paths.push);
    }
  }
  return { disk: Object.fromEntries(Object.entries(base).map(observe)), uses };
}

/**
 * The events of all earlier edits, as `[type, pid, keys]`. A deletion is held back for as long as any edit is, so that
 * of a marker file is announced after them.
 */
export async function eventsSoFar({ save, path, events }) {
  save('marker.cfg', 'a=1\n');
  await events.next(({ pid }) => pid === 'marker');
  rmSync(path('marker.cfg'));
  await events.next(({ pid }) => pid === 'marker');
  return events.all.filter(({ pid }) => pid !== 'marker').map(({ type, pid, keys }) => [type, pid, keys]);
}
