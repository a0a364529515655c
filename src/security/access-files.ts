import { asWarning, type Finding, type OwnFileKind, type OwnFiles } from '../config/read/own-files';
import type { CfgDocument } from '../properties/document';
import { ObjectName } from '../jmx/object-name';
import type { Gate } from './gate';
import { misfitsIn, slipsIn } from './rules/misfits';
import { RuleBook } from './rules/rule-book';
import { parseRules, type Rules } from './rules/rules';
import { type DigestSettings, digestSettings } from './users/digest';
import { type User, usersIn } from './users/users';

const ALL = ObjectName.parse('*:*');

export const USERS: OwnFileKind<ReadonlyMap<string, User>> = {
  names: /^users\.properties$/,
  read(content) {
    const { users, warnings } = usersIn(content);
    return { value: users, findings: warnings.map(asWarning) };
  },
};

export const DIGEST_SETTINGS: OwnFileKind<DigestSettings> = {
  names: /^org\.apache\.karaf\.jaas\.cfg$/,
  read({ document, resolved }) {
    const findings: Finding[] = [];
    const value = digestSettings(Object.fromEntries(resolved.values), resolved.secretKeys, (key, message) =>
      findings.push({ severity: 'error', key, line: document.lineOf(key) ?? null, message }),
    );
    return { value, findings };
  },
};

export const RULE_FILES: OwnFileKind<Rules> = {
  names: /^jmx\.acl.*\.cfg$/,
  read({ document, resolved }) {
    const findings: Finding[] = [];
    // `names` admits no other format.
    const rules = parseRules(document as CfgDocument, resolved.values, ({ line, message }, key) =>
      findings.push({ severity: 'error', key, line, message }),
    );
    // The rule that was left out may be the one that closes something.
    return { value: findings.length === 0 ? rules : undefined, findings: [...findings, ...slipsIn(rules)] };
  },
};

/** Keeps the gate in step with users.properties, the digest settings and the rule files. */
export function followAccessFiles(files: OwnFiles, gate: Gate): void {
  files.follow(USERS, (found) => {
    const [file] = found.values();
    gate.changeDirectory((directory) => (directory.users = file?.value ?? new Map()));
  });
  files.follow(DIGEST_SETTINGS, (found) => {
    const [file] = found.values();
    // Without its settings a digest could pass for a plain password.
    gate.changeDirectory((directory) => (directory.digests = file ? file.value : digestSettings()));
  });
  files.follow(RULE_FILES, (found) => {
    const byPid = [...found].map(
      ([name, { value }]) => [name.slice(0, -'.cfg'.length), value ?? 'unreadable'] as const,
    );
    gate.rules = new RuleBook(new Map(byPid));
  });
  files.addCheck(RULE_FILES, (rules) =>
    misfitsIn(rules, gate.rules.modelsUnder(rules, gate.registry.candidates(ALL))),
  );
}
