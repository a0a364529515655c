import { CfgDocument } from '../../src/properties/document';
import { resolve } from '../../src/properties/placeholders/resolve';
import { BUILT_IN } from '../../src/secrets/recogniser';

export const parse = (content, kind?) => CfgDocument.parse(Buffer.from(content), kind);

/** A scope with the built-in recogniser. `properties` is a plain object. */
export const scopeOf = ({ properties = {}, ...rest }: any = {}) => ({
  properties: new Map<string, string>(Object.entries(properties)),
  env: {},
  isSecretKey: (name, value) => BUILT_IN.isSecret(name, value),
  ...rest,
});

export const valuesOf = (document, scope?) => Object.fromEntries(resolve(document, scopeOf(scope)).values);

/** The properties that a file's text or bytes give. */
export const read = (content, scope?) => valuesOf(parse(content), scope);

const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();

/** The ways in which editors save a text. It must stay within Latin-1. */
export const ENCODERS: Record<string, (text: string) => Buffer> = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16LE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': utf16be,
  'UTF-16BE with a mark': (text) => utf16be(`\ufeff${text}`),
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
};
