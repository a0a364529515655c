// Makes the agent a member that can run trials.
import { existsSync } from 'node:fs';
import { stateOfFolder } from '../state/state-folder';
import type { AgentServices } from './context';
import type { TrialSetting } from './trial-member';

/** A lone agent that has never had a trial loads none of their code. */
export async function offerTrials(services: AgentServices, setting: TrialSetting): Promise<void> {
  const { trials, stateFolder, framework, onClose } = services;
  const folder = stateFolder && stateOfFolder(stateFolder, 'trials', framework.fileInstall.dir);
  let close: (() => Promise<void>) | undefined;
  onClose(() => close?.());
  trials.provide(async (announce) => {
    const { trialsOf } = require('./trial-member') as typeof import('./trial-member');
    const opened = trialsOf(services, setting, folder, announce);
    close = () => opened.close();
    services.configurations.trials = opened;
    await opened.open();
    return opened;
  });
  if (setting.board || setting.inGroup || (folder && existsSync(folder))) await trials.open();
}
