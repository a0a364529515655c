// What a caller who may not see secrets is kept from writing.
import { MASK } from '../../secrets/mask';
import { quoted } from '../../base/printable';
import type { ConfigAccess } from '../access';
import type { ConfigDocument } from '../../properties/config-document';
import { FormatError } from '../../properties/document';
import type { Content, ContentReader, Edited } from '../read/reader';

/** One message for every case: which case it was can depend on a secret's value. */
const FORBIDDEN_PLACEHOLDER =
  'only an admin may write a placeholder that reads the environment, a secret, or a name that is neither ' +
  'a key of the same file nor a karaf.* property';

export interface Proposal {
  readonly pid: string;
  readonly before: Content;
  readonly document: ConfigDocument;
  /** Keys whose whole value comes from the caller. */
  readonly written: ReadonlySet<string>;
  readonly appended: ReadonlyMap<string, string>;
  /** Undefined if the document is no clone of the one before. */
  readonly edited?: Edited;
}

/** Resolves a proposed document, or throws the caller's denial. No outcome depends on a secret's value. */
export function resolveGuarded(reader: ContentReader, access: ConfigAccess, proposal: Proposal): Content {
  const { pid, before, document, written, appended } = proposal;
  const overrideOf = reader.overridesOf(pid);
  for (const key of written) {
    if (!before.document.has(key) && overrideOf?.(key)) {
      throw access.denial(
        `only an admin may create ${quoted(key)}, which an environment variable or a -D flag would override`,
      );
    }
  }
  const isSecret = reader.secretTestOf(pid);
  for (const key of appended.keys()) {
    // Whether the longer value would still look like a secret tells something about this one.
    const value = before.resolved.values.get(key);
    if (isSecret(key, value) && !isSecret(key) && !isSecret('', value))
      throw access.denial(
        `only an admin may append to ${quoted(key)}, which is secret by the look of its value`,
      );
  }
  const suspect = [...written, ...appended.keys()].some((key) => mayHavePlaceholders(document, key));
  if (suspect) resolveBlind(reader, proposal);
  let after: Content;
  try {
    after = reader.resolve(pid, document, proposal.edited);
  } catch (error) {
    // It resolved while the secrets were hidden, so it is a secret that makes it fail.
    throw suspect && error instanceof FormatError ? access.denial(FORBIDDEN_PLACEHOLDER) : error;
  }
  for (const key of after.resolved.independent ? [] : after.resolved.values.keys()) {
    if (mayHavePlaceholders(document, key) && readsTooMuch(reader, proposal, after, key)) {
      throw access.denial(FORBIDDEN_PLACEHOLDER);
    }
  }
  for (const key of before.resolved.secretKeys) {
    if (written.has(key) || !document.has(key) || after.resolved.secretKeys.has(key)) continue;
    const borrowed = [...before.resolved.directReads(key).keys].some((other) =>
      before.resolved.secretKeys.has(other),
    );
    if (!borrowed) throw access.denial(`the change would make the secret in ${quoted(key)} visible`);
  }
  return after;
}

function mayHavePlaceholders(document: ConfigDocument, key: string): boolean {
  return String(document.stored(key)?.value).includes('$');
}

/** Throws the errors that the caller could have worked out alone. */
function resolveBlind(reader: ContentReader, { pid, before, document, written }: Proposal): void {
  const isHidden = (key: string): boolean =>
    before.resolved.secretKeys.has(key) && !written.has(key) && document.has(key);
  reader.resolveAlone(pid, {
    keys: () => document.keys(),
    lineOf: (key) => document.lineOf(key),
    stored: (key) => (isHidden(key) ? { value: MASK, type: undefined } : document.stored(key)),
  });
}

/** A key may go on reading what an admin had it read, as long as the caller adds no placeholder to it. */
function readsTooMuch(reader: ContentReader, proposal: Proposal, after: Content, key: string): boolean {
  const { pid, before, written, appended } = proposal;
  const authored = written.has(key) || appended.get(key)?.includes('$') === true;
  const granted = authored ? undefined : before.resolved.directReads(key);
  const reads = after.resolved.directReads(key);
  const fresh = (kind: keyof typeof reads): string[] =>
    [...reads[kind]].filter((name) => !granted?.[kind].has(name));
  const isSecretName = reader.secretTestOf(pid);
  // Deleting a key that another reads is harmless, unless it uncovers a framework property.
  const matters = (name: string): boolean => authored || appended.has(key) || reader.hasProperty(name);
  return (
    fresh('variables').length > 0 ||
    fresh('secrets').length > 0 ||
    fresh('properties').some((name) => !reader.isPublicProperty(name) && matters(name)) ||
    fresh('keys').some((name) => after.resolved.secretKeys.has(name) || isSecretName(name))
  );
}
