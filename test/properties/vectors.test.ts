import assert from 'node:assert/strict';
import { test } from 'node:test';
import { FormatError } from '../../src/properties/document';
import { resolve } from '../../src/properties/placeholders/resolve';
import { parse, scopeOf } from '../support/cfg';
import { vectors } from '../support/project';

const { cases, frameworkProperties, environment } = vectors('cfg-files');
const scope = scopeOf({ properties: frameworkProperties, env: environment });
const GUESSED_ENCODINGS = ['ISO-8859-1', 'Windows-1252'];

for (const { name, text, base64, expected, error, warns } of cases) {
  const bytes = base64 ? Buffer.from(base64, 'base64') : Buffer.from(text);

  if (error) {
    test(`a file is refused with its line: ${name}`, () => {
      assert.throws(
        () => resolve(parse(bytes), scope),
        (thrown) => thrown instanceof FormatError && thrown.line === 1,
      );
    });
    continue;
  }

  test(`a file reads as recorded, and prints as it was: ${name}`, () => {
    const document = parse(bytes);
    const resolved = resolve(document, scope);
    assert.deepEqual(Object.fromEntries(resolved.values), expected);
    const warnings = [...document.warnings, ...resolved.warnings];
    assert.equal(warnings.length, Number(warns ?? GUESSED_ENCODINGS.includes(name)));
    for (const key of document.keys()) assert.equal(document.set(key, document.raw(key)!), false);
    assert.deepEqual(document.toBytes(), bytes);
  });
}
