import { codeOf } from '../base/thrown';

/** Whether a process with this id exists, as seen from this process's own namespace. */
export function isProcessAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
