import type { Definition } from '../monitor/definition';
import type { OwnFileKind } from '../config/read/own-files';
import { DIGEST_SETTINGS, RULE_FILES, USERS } from '../security/access-files';

export const MONITOR_FILES: OwnFileKind<Definition> = {
  names: /^mbean\.agent\.monitor[-~].+\.cfg$/,
  // Loaded with the first monitor file.
  read: (content) =>
    (require('../monitor/definition') as typeof import('../monitor/definition')).readDefinition(content),
};

/** Every kind of file that steers the agent. What is wrong in the settings depends on how it was launched. */
export function ownFileKinds(settings: OwnFileKind): OwnFileKind[] {
  return [settings, USERS, DIGEST_SETTINGS, RULE_FILES, MONITOR_FILES];
}
