// The processes of a group, and the one that the console shows.
import { useAgent } from './live-agent';
import { useLoad } from './use-load';

export const FLEET_MBEAN = 'mbean.agent:type=Fleet';

interface Workers {
  /** Missing outside a group. */
  readonly Worker?: string | null;
  readonly Workers?: string[];
}

/** Undefined until the agent has answered, or has failed to. */
export function useWorkers(every?: number): Workers | undefined {
  const { readings } = useAgent();
  const { data, error } = useLoad(
    async (): Promise<Workers> =>
      Object.values(await readings.read(FLEET_MBEAN, ['Worker', 'Workers']))[0]?.values ?? {},
    [],
    every,
  );
  return data ?? (error && {});
}

/** The path of that worker's console. */
export function pathOfWorker(worker: string): string {
  return `${location.pathname.replace(/(workers\/[^/]+\/)?[^/]*$/, '')}workers/${worker}/`;
}
