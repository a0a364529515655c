// Makes the agent a member that can run trials.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { AgentServices } from './context';
import type { TrialSetting } from './trial-member';

/** A lone agent that has never had a trial loads none of their code. */
export async function offerTrials(services: AgentServices, setting: TrialSetting): Promise<void> {
  const { trials, stateFolder, framework, onClose } = services;
  // As with history, agents with different folders may share a state folder.
  const folder =
    stateFolder &&
    join(
      stateFolder,
      'trials',
      createHash('sha256').update(relative(stateFolder, framework.fileInstall.dir)).digest('hex').slice(0, 8),
    );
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
