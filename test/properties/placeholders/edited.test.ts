import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { FormatError } from '../../../src/properties/document';
import { resolve, resolveEdited } from '../../../src/properties/placeholders/resolve';
import { parse, scopeOf } from '../../support/cfg';
import { check } from '../../support/generated';

const key = fc.constantFrom('a', 'b', 'c', 'password');
const plain = fc.constantFrom('', 'x', '7', 'postgres://ada:hunter2@db/shop', 'C:\\logs');
const withPlaceholder = fc.constantFrom('${a}', '${b:-x}', '${nope}', '$[env:HOME]', '${');
const text = fc.oneof({ arbitrary: plain, weight: 8 }, withPlaceholder);
const value = fc.oneof({ arbitrary: text, weight: 4 }, fc.constantFrom(7, 2 ** 40, true));
const edit = fc.oneof(
  { arbitrary: fc.tuple(fc.constant('set'), key, value), weight: 6 },
  fc.tuple(fc.constant('append'), key, text),
  fc.tuple(fc.constant('delete'), key),
  fc.constant(['set', 'long', 2]),
);
const overrideOfB = (name) => (name === 'b' ? { variable: 'B', value: '1', isDefine: false } : undefined);

/** All that a caller can learn from the values, or the reason why there are none. */
function outcomeOf(resolving) {
  try {
    const resolved = resolving();
    const { values, secretKeys, incompleteKeys, longKeys, overrides, warnings, secretFiles } = resolved;
    const inOrder = [...values].map((entry) => [...entry, resolved.allReads(entry[0])]);
    return { inOrder, secretKeys, incompleteKeys, longKeys, overrides, warnings, secretFiles };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return error.message;
  }
}

test('resolving only the edited keys gives what resolving the whole file gives', () => {
  const input = fc.record({
    typed: fc.boolean(),
    entries: fc.dictionary(key, text, { minKeys: 3 }),
    edits: fc.uniqueArray(edit, { selector: ([, name]) => name, minLength: 1, maxLength: 2 }),
    override: fc.option(fc.constant(overrideOfB), { nil: undefined, freq: 2 }),
  });
  check(input, ({ typed, entries, edits, override }) => {
    const scope = scopeOf({ env: { HOME: '/home/ada' }, override });
    const document = parse(typed ? 'long=L"1"\n' : '');
    for (const entry of Object.entries(entries)) document.set(entry[0], entry[1]);
    fc.pre(typeof outcomeOf(() => resolve(document, scope)) !== 'string');
    const before = resolve(document, scope);
    const untouched = outcomeOf(() => before);

    const after = document.clone();
    const keys = edits.filter(([how, ...args]) => after[how](...args)).map(([, name]) => name);
    assert.deepEqual(
      outcomeOf(() => resolveEdited(after, scope, before, keys)),
      outcomeOf(() => resolve(after, scope)),
    );
    assert.deepEqual(
      outcomeOf(() => before),
      untouched,
    );
  });
});
