// Which reader a file's name calls for.
import type { ConfigDocument } from '../../properties/config-document';
import { CfgDocument } from '../../properties/document';
import { isJsonFile, kindOf } from '../file-names';

/** Throws `FormatError`. */
export function parseFile(name: string, bytes: Uint8Array): ConfigDocument {
  if (!isJsonFile(name)) return CfgDocument.parse(bytes, kindOf(name));
  const { JsonDocument } =
    require('../../properties/json/document') as typeof import('../../properties/json/document');
  return JsonDocument.parse(bytes);
}

/** A new file, with no keys. */
export function blankFile(name: string): Uint8Array {
  return Buffer.from(isJsonFile(name) ? '{}\n' : '');
}
