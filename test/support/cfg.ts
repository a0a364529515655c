import { CfgDocument } from '../../src/config/format/document';
import { resolve } from '../../src/config/format/resolve';
import { DEFAULT_SECRET_PATTERN } from '../../src/config/format/secret-pattern';

export const parse = (content, kind?) => CfgDocument.parse(Buffer.from(content), kind);

/** A scope with the default secret pattern. `properties` is a plain object. */
export const scopeOf = ({ properties = {}, ...rest }: any = {}) => ({
  properties: new Map<string, string>(Object.entries(properties)),
  env: {},
  isSecretKey: (name) => DEFAULT_SECRET_PATTERN.test(name),
  ...rest,
});

export const valuesOf = (document, scope?) => Object.fromEntries(resolve(document, scopeOf(scope)).values);

/** The properties that a file's text or bytes give. */
export const read = (content, scope?) => valuesOf(parse(content), scope);
