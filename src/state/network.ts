// What Linux tells of this process's network. A container has one of its own, unless it shares its pod's or host's.
import { createHash } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';

const LISTENING = '0A';

/** The same for the processes that share their ports, within one boot. Empty if it is not known. */
export function networkName(): string {
  try {
    const names =
      readFileSync('/proc/sys/kernel/random/boot_id', 'latin1') + readlinkSync('/proc/self/ns/net');
    return createHash('sha256').update(names).digest('hex').slice(0, 12);
  } catch {
    return '';
  }
}

/** Whether a process of this user listens on a TCP port. Undefined if it is not known. */
export function isListening(port: number, uid: number): boolean | undefined {
  const tables = ['tcp', 'tcp6'].flatMap((name) => {
    try {
      return [readFileSync(`/proc/net/${name}`, 'latin1')];
    } catch {
      return [];
    }
  });
  if (tables.length === 0) return undefined;
  return tables
    .flatMap((table) => table.split('\n'))
    .some((line) => {
      const [, local = '', , state, , , , owner] = line.trim().split(/\s+/);
      return state === LISTENING && parseInt(local.split(':')[1] ?? '', 16) === port && Number(owner) === uid;
    });
}
