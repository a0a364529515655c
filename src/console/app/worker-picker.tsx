import type { VNode } from 'preact';
import { useAgent } from '../agent/live-agent';
import { useLoad } from '../agent/use-load';
import { FLEET_MBEAN, workerTitle } from '../fleet/fleet-page';

const REFRESH_EVERY = 3000;

/** In a group, chooses the process that the console shows. `onPick` gets the path of that one's console. */
export function WorkerPicker({ onPick }: { onPick: (path: string) => void }): VNode | null {
  const { readings } = useAgent();
  const { data } = useLoad(
    async () => Object.values(await readings.read(FLEET_MBEAN, ['Worker', 'Workers']))[0]?.values,
    [],
    REFRESH_EVERY,
  );
  const { Worker: shown, Workers: workers } = (data ?? {}) as { Worker?: string | null; Workers?: string[] };
  if (!shown || !workers) return null;
  const root = location.pathname.replace(/workers\/[^/]+\/$/, '');
  return (
    <select
      class="worker"
      aria-label="Worker"
      value={shown}
      onChange={(event) => onPick(`${root}workers/${event.currentTarget.value}/`)}
    >
      {workers.map((worker) => (
        <option key={worker} value={worker}>
          {workerTitle(worker)}
        </option>
      ))}
    </select>
  );
}
