// Names a process so that another, on any machine and with any clock, never takes it for ended while it lives.
import { createHash } from 'node:crypto';
import { readFileSync, readlinkSync, statfsSync } from 'node:fs';
import { hostname } from 'node:os';
import { isProcessAlive } from './process-alive';

/** Linux's numbers for ext, XFS, Btrfs, tmpfs, overlayfs, ZFS and F2FS, which one kernel alone writes to, and where every change gives an event. */
export const LOCAL_FILE_SYSTEMS = [
  0xef53, 0x58465342, 0x9123683e, 0x01021994, 0x794c7630, 0x2fc12fc1, 0xf2f52010,
];
const BOOT_LENGTH = 6;
const START_LENGTH = 5;

export interface ProcessMark {
  /** The host's name and the namespace, within which alone a process id means something. */
  readonly machine: string;
  readonly pid: number;
  /** Tells apart the boots of a machine, then the processes that have had one id. Empty without Linux's /proc. */
  readonly life: string;
}

export const THIS_PROCESS: ProcessMark = {
  machine: digest(`${hostname()} ${ifReadable(() => readlinkSync('/proc/self/ns/pid'))}`, 12),
  pid: process.pid,
  life: ownLife(),
};

/** True only if that is certain. `folder` is where the process left its mark. */
export function hasEnded({ machine, pid, life }: ProcessMark, folder: string): boolean {
  if (machine !== THIS_PROCESS.machine) return false;
  if (!life || !THIS_PROCESS.life) return !isProcessAlive(pid);
  // On a network mount, another boot may be that of another host with the same name.
  if (!life.startsWith(THIS_PROCESS.life.slice(0, BOOT_LENGTH))) return isOnLocalDisk(folder);
  const found = statusOf(pid);
  return found ? found.isZombie || found.start !== life.slice(BOOT_LENGTH) : !isProcessAlive(pid);
}

/** False where that is not known. */
export function isOnLocalDisk(path: string): boolean {
  const type = ifReadable(() => statfsSync(path).type) ?? 0;
  return process.platform === 'linux' && LOCAL_FILE_SYSTEMS.includes(type);
}

function ownLife(): string {
  const boot = ifReadable(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1'));
  // A /proc that was mounted in another namespace lists other processes under our ids.
  const isOurs = ifReadable(() => readlinkSync('/proc/self')) === String(process.pid);
  const start = isOurs ? statusOf(process.pid)?.start : undefined;
  return boot && start ? digest(boot, BOOT_LENGTH) + start : '';
}

function statusOf(pid: number): { isZombie: boolean; start: string } | undefined {
  const text = ifReadable(() => readFileSync(`/proc/${pid}/stat`, 'latin1'));
  // The name comes second, and may hold spaces. The state is the 3rd field, and the start, in ticks since boot, the 22nd.
  const fields = text?.slice(text.lastIndexOf(')') + 2).split(' ');
  return fields?.[19] ? { isZombie: fields[0] === 'Z', start: digest(fields[19], START_LENGTH) } : undefined;
}

function digest(text: string, length: number): string {
  return createHash('sha256').update(text).digest('hex').slice(0, length);
}

function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
