// Finding trials on an agent.
import type { JmxError, Trial } from '../../client';
import { identityOf } from '../../config/pid';
import { PID_ARGUMENT } from '../config/subject';
import type { Argument } from '../core/command';
import { EXIT, Failure } from '../core/failure';
import type { Remote } from '../core/remote';

/** Newest first. Without a PID, those of all configurations. */
export async function trialsOf(remote: Remote, pid?: string): Promise<Trial[]> {
  const trials = await (await remote.config()).getTrials().catch((error: unknown) => {
    if ((error as Partial<JmxError>).type !== 'AttributeNotFoundException') throw error;
    throw new Failure(EXIT.failed, 'This agent is of a version that has no trials');
  });
  return trials.filter((each) => pid === undefined || identityOf(each.pid) === identityOf(pid));
}

export const PID_ON_TRIAL = {
  ...PID_ARGUMENT,
  help: 'A configuration that is on trial',
  complete: async (remote) =>
    (await trialsOf(remote)).flatMap(({ pid, state }) => (state === 'running' ? [pid] : [])),
} as const satisfies Argument;
