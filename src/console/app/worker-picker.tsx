import type { VNode } from 'preact';
import { pathOfWorker, useWorkers } from '../agent/workers';
import { workerTitle } from '../fleet/fleet-page';

const REFRESH_EVERY = 3000;

/** In a group, chooses the process that the console shows. `onPick` gets the path of that one's console. */
export function WorkerPicker({ onPick }: { onPick: (path: string) => void }): VNode | null {
  const { Worker: shown, Workers: workers } = useWorkers(REFRESH_EVERY) ?? {};
  if (!shown || !workers) return null;
  return (
    <select
      class="worker"
      aria-label="Worker"
      value={shown}
      onChange={(event) => onPick(pathOfWorker(event.currentTarget.value))}
    >
      {workers.map((worker) => (
        <option key={worker} value={worker}>
          {workerTitle(worker)}
        </option>
      ))}
    </select>
  );
}
