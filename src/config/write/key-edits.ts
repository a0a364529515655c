import { MASK } from '../../secrets/mask';
import { MASK_FAULT, masksFit } from '../../secrets/write-back';
import { quoted } from '../../base/printable';
import { readerTest, sameValue } from '../read/changes';
import { SUPPLIED_KEYS } from '../supplied-keys';
import type { ConfigDocument } from '../../properties/config-document';
import { FormatError } from '../../properties/document';
import type { Content } from '../read/reader';
import type { Properties, PropertyValue } from '../types';
import type { KeyEdit } from './edit';

/** Applies one call's edit to a copy of a document, and notes what the caller wrote. Throws `FormatError`. */
export class KeyEditor {
  readonly document: ConfigDocument;
  /** Keys whose text in the document has changed. */
  readonly changed: string[] = [];
  /** Keys whose whole value the caller gave. */
  readonly written = new Set<string>();
  /** Text that the caller added to keys. */
  readonly appended = new Map<string, string>();
  readonly #before: Content;
  readonly #isHidden: (key: string) => boolean;

  /** `isHidden` tells the keys that this caller sees masked. */
  constructor(before: Content, isHidden: (key: string) => boolean) {
    this.document = before.document.clone();
    this.#before = before;
    this.#isHidden = isHidden;
  }

  /** `resolve` gives the values of the document as it then is. It yields after each key, and may be paused there. */
  *apply(edit: KeyEdit, resolve: () => Content): Generator<void, void> {
    if (edit.kind === 'append') {
      this.#append(edit.key, edit.text);
    } else if (edit.kind === 'replace') {
      yield* this.#replace(edit.properties, resolve);
    } else {
      const set = edit.set ?? {};
      for (const key of edit.delete ?? []) {
        if (Object.hasOwn(set, key)) throw new FormatError(`${quoted(key)} is both set and deleted`);
        yield this.#delete(key);
      }
      for (const [key, value] of Object.entries(set)) yield this.#set(key, value, edit.literal);
    }
    this.#checkLetterCase();
  }

  #ignores(key: string, value: PropertyValue): boolean {
    return SUPPLIED_KEYS.has(key) || (value === MASK && this.#isHidden(key));
  }

  #set(key: string, value: PropertyValue, literal = false): void {
    if (this.#ignores(key, value)) return;
    if (this.#isHidden(key) && !masksFit(value, MASK))
      throw new FormatError(`in ${quoted(key)}, ${MASK_FAULT}`);
    if (this.document.set(key, value, { literal })) this.changed.push(key);
    else if (!this.#isHidden(key)) return;
    this.written.add(key);
  }

  #append(key: string, text: string): void {
    if (!this.document.has(key)) return this.#set(key, text);
    if (this.#ignores(key, text) || !this.document.append(key, text)) return;
    this.changed.push(key);
    this.appended.set(key, text);
  }

  #delete(key: string): void {
    if (!SUPPLIED_KEYS.has(key) && this.document.delete(key)) this.changed.push(key);
  }

  /** A key that is given the value that it resolves to, before and after, keeps its placeholders. */
  *#replace(properties: Properties, resolve: () => Content): Generator<void, void> {
    const { values } = this.#before.resolved;
    const kept = new Map<string, PropertyValue>();
    for (const key of values.keys()) if (!Object.hasOwn(properties, key)) yield this.#delete(key);
    for (const [key, value] of Object.entries(properties)) {
      // Whether a hidden value was guessed right must make no difference.
      if (this.#isHidden(key) || !meansTheSame(values.get(key), value)) yield this.#set(key, value);
      else if (!this.#mustFollow(key, properties)) kept.set(key, value);
    }
    while (this.changed.length > 0 && kept.size > 0) {
      const { resolved } = resolve();
      const moved = new Set(
        [...kept.keys()].filter((key) => !meansTheSame(resolved.values.get(key), kept.get(key)!)),
      );
      if (moved.size === 0) return;
      // Pinning one key may bring back the values of those that read it.
      const readsMoved = readerTest(resolved, moved);
      for (const key of moved) {
        if (readsMoved(key)) continue;
        this.#set(key, kept.get(key)!, true);
        kept.delete(key);
      }
    }
  }

  /** Pinning a secret would copy it to where nothing marks it. That is left for when a key that it reads is gone. */
  #mustFollow(key: string, properties: Properties): boolean {
    const { resolved } = this.#before;
    const stays = (read: string): boolean => !resolved.values.has(read) || Object.hasOwn(properties, read);
    return resolved.secretKeys.has(key) && [...resolved.allReads(key).keys].every(stays);
  }

  #checkLetterCase(): void {
    const added = [...this.written].filter((key) => !this.#before.document.has(key));
    if (added.length === 0) return;
    const byLowerCase = new Map(added.map((key) => [key.toLowerCase(), key]));
    for (const other of [...this.document.keys(), ...SUPPLIED_KEYS]) {
      const key = byLowerCase.get(other.toLowerCase());
      if (key !== undefined && key !== other) {
        throw new FormatError(`the key ${quoted(key)} differs from ${quoted(other)} only by letter case`);
      }
    }
  }
}

/** `500` means the same as `'500'`, since a plain file stores both alike. */
function meansTheSame(resolved: PropertyValue | undefined, given: PropertyValue): boolean {
  if (resolved === undefined || Array.isArray(resolved) || typeof given === 'object')
    return sameValue(resolved, given);
  return String(resolved) === String(given);
}
