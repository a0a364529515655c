import type { OwnFiles } from '../config/service/own-files';
import type { Logger } from '../base/logger';
import type { Gate } from './gate';
import { RuleBook } from './rules/rule-book';
import { parseRules } from './rules/rules';
import { digestSettings } from './users/passwords';
import { parseUsers } from './users/users';

/** Keeps the gate in step with users.properties, the digest settings and the rule files. */
export function followAccessFiles(files: OwnFiles, gate: Gate, log: Logger): void {
  files.follow(
    /^users\.properties$/,
    (bytes, name) => {
      const { users, warnings } = parseUsers(bytes, files.scope);
      for (const { line, message } of warnings) log.warn(`${name}, line ${line}: ${message}`);
      return users;
    },
    (parsed) => {
      const [users] = parsed.values();
      gate.changeDirectory(
        (directory) => (directory.users = users === undefined || users instanceof Error ? new Map() : users),
      );
    },
  );
  files.follow(
    /^org\.apache\.karaf\.jaas\.cfg$/,
    (bytes, name) => {
      const settings = digestSettings(Object.fromEntries(files.read(bytes).values));
      if (settings.problem) log.warn(`${name}: ${settings.problem}`);
      return settings;
    },
    (parsed) => {
      const [settings] = parsed.values();
      // Without its settings a digest could pass for a plain password.
      gate.changeDirectory(
        (directory) =>
          (directory.digests = settings instanceof Error ? undefined : (settings ?? digestSettings())),
      );
    },
  );
  files.follow(
    /^jmx\.acl.*\.cfg$/,
    (bytes) => {
      const { document, values } = files.read(bytes);
      return parseRules(document, values);
    },
    (parsed) => {
      const byPid = [...parsed].map(
        ([name, rules]) =>
          [name.slice(0, -'.cfg'.length), rules instanceof Error ? 'unreadable' : rules] as const,
      );
      gate.rules = new RuleBook(new Map(byPid));
    },
  );
}
