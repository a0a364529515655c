import { quoted } from '../base/printable';
import { ConfigError } from './errors';

const MOST_BYTES = 200;
const FORBIDDEN = /[/\\\p{Cc}\p{Cs}\u2028\u2029]/u;
// On Windows these name a device or a hidden stream, or cannot be created.
const FORBIDDEN_ON_WINDOWS = /[<>:"|?*]|^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)/i;

/** Why this cannot be a PID, if it cannot. */
export function pidFault(pid: unknown): string | undefined {
  if (typeof pid !== 'string') return 'it is not a string';
  if (pid === '') return 'it is empty';
  if (pid.startsWith('.')) return 'it starts with a dot';
  if (Buffer.byteLength(pid) > MOST_BYTES) return `it is longer than ${MOST_BYTES} bytes`;
  if (FORBIDDEN.test(pid)) return 'it holds a path separator or a control character';
  if (process.platform === 'win32' && FORBIDDEN_ON_WINDOWS.test(pid))
    return 'Windows allows no such file name';
  return undefined;
}

export function checkPid(pid: string, what = 'PID'): void {
  const fault = pidFault(pid);
  if (fault) throw new ConfigError('INVALID_PID', `${quoted(String(pid))} is not a valid ${what}: ${fault}`);
}

function separatorOf(pid: string): number {
  const tilde = pid.indexOf('~');
  return tilde >= 0 ? tilde : pid.indexOf('-');
}

export function factoryPidOf(pid: string): string | null {
  const at = separatorOf(pid);
  return at > 0 ? pid.slice(0, at) : null;
}

/** The same for `a-b` and `a~b`, which name one configuration. */
export function identityOf(pid: string): string {
  const at = separatorOf(pid);
  return at > 0 ? `${pid.slice(0, at)}~${pid.slice(at + 1)}` : pid;
}

/** Every way to write this PID, the one with `-` first. */
export function spellingsOf(pid: string): string[] {
  const at = separatorOf(pid);
  if (at <= 0) return [pid];
  const identity = identityOf(pid);
  const dashed = `${pid.slice(0, at)}-${pid.slice(at + 1)}`;
  return identityOf(dashed) === identity ? [dashed, identity] : [identity];
}

/** Equal for names that some file systems take for one. */
export function foldCase(name: string): string {
  return name.normalize().toLowerCase();
}

export function factoryMemberPid(factoryPid: string, alias: string): string {
  checkPid(factoryPid, 'factory PID');
  checkPid(alias, 'alias');
  if (factoryPid.includes('~')) {
    throw new ConfigError('INVALID_PID', `${quoted(factoryPid)} is not a valid factory PID: it holds a '~'`);
  }
  return spellingsOf(`${factoryPid}~${alias}`)[0]!;
}
