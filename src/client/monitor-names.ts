// For the command and the console, which offer monitors as the guards of a trial.
import { ObjectName, unquoted } from '../jmx/object-name';
import type { Client } from './types';

/** As their files spell them, sorted. */
export async function monitorNames(client: Client): Promise<string[]> {
  const names = await client.queryNames('mbean.agent:type=Monitor,*');
  return names
    .flatMap((name) => ObjectName.parse(name).properties.name ?? [])
    .map(unquoted)
    .sort();
}
