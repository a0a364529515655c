// Gives the trials what they need of the agent. Loaded only where they are in use.
import { setTimeout as sleep } from 'node:timers/promises';
import { printable } from '../base/printable';
import { Candidates } from '../config/service/candidates';
import { type Board, MemoryBoard } from '../config/trial/board';
import { FolderBoard } from '../config/trial/folder-board';
import { Ledger } from '../config/trial/ledger';
import type { TrialEvent } from '../config/trial/managed';
import type { Guards, TrialMember } from '../config/trial/member';
import type { Eligible } from '../config/trial/plan';
import { Trials } from '../config/trial/trials';
import { isPrimary } from '../members/group/roster';
import type { Member, Members } from '../members/member';
import type { AgentServices } from './context';

export interface TrialSetting {
  readonly members: Members;
  readonly guards: Guards;
  /** A fleet's. Any other agent keeps its trials in the state folder. */
  readonly board: Board | undefined;
  readonly inGroup: boolean;
}

const CLOCK: Pick<TrialMember, 'now' | 'every' | 'sleep'> = {
  now: () => performance.now(),
  every(milliseconds, work) {
    const timer = setInterval(work, milliseconds).unref();
    return () => clearInterval(timer);
  },
  sleep,
};

export function trialsOf(
  { configurations, stateFolder, log }: AgentServices,
  { members, guards, board, inGroup }: TrialSetting,
  folder: string | undefined,
  announce: (event: TrialEvent) => void,
): Trials {
  const ledger = new Ledger(
    board ?? (folder ? new FolderBoard(stateFolder!, folder, inGroup) : new MemoryBoard()),
  );
  const candidates = new Candidates(configurations.forCandidates);
  const eligible = async (starter: string): Promise<Eligible[]> => inTurn(await members.list(), starter);
  return new Trials({ id: members.id, ledger, candidates, guards, log, eligible, ...CLOCK }, announce);
}

/** The member that the operator talks to goes late, so that a bad value leaves it able to answer. */
function inTurn(members: readonly Member[], starter: string): Eligible[] {
  const rank = ({ silent, id }: Member): number => (silent ? 2 : id === starter ? 1 : 0);
  return members
    .filter(({ trials }) => trials)
    .sort((a, b) => rank(a) - rank(b))
    .map(({ id, name, host, url, worker }) => ({
      id,
      label: printable(`${name}${worker === undefined ? '' : `, worker ${worker},`} at ${host} (${id})`),
      names: [id, name, worker, url].filter((each) => typeof each === 'string'),
      // A cluster's primary seldom runs the application, so its monitors find nothing to observe.
      spare: worker !== undefined && isPrimary(worker),
    }));
}
