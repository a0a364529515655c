import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { MASK, maskMessage } from '../../src/secrets/mask';
import { BUILT_IN, Recogniser } from '../../src/secrets/recogniser';
import { HARMLESS, LEAK, MASKED_IN_DOUBT, SECRET_VALUES, SECRETS } from './settings';

const isSecret = ({ name, value }) => BUILT_IN.isSecret(name, value);

test('every secret setting is recognised, and no harmless one', () => {
  assert.ok(SECRETS.length >= 100 && HARMLESS.length >= 100);
  assert.deepEqual(
    { missed: SECRETS.filter((row) => !isSecret(row)), hidden: HARMLESS.filter(isSecret) },
    { missed: [], hidden: [] },
  );
});

test('no part of a secret stays in a message, and what leads up to it does', () => {
  const messages = SECRET_VALUES.flatMap(({ value }) => [`cannot use ${value} now`, `cannot use '${value}'`]);
  const masked = messages.map((message) => maskMessage(message, BUILT_IN));
  assert.deepEqual(
    masked.filter((message) => LEAK.test(message) || !message.startsWith('cannot use ')),
    [],
  );
});

test('the harmless settings that look like secrets are masked', () => {
  assert.deepEqual(MASKED_IN_DOUBT.filter(isSecret), MASKED_IN_DOUBT);
});

test('a secret setting stays hidden where a message quotes it with its name', () => {
  const masked = SECRETS.map(({ name, value }) => maskMessage(`bad ${name}=${value}`, BUILT_IN));
  assert.deepEqual(
    masked.filter((message) => LEAK.test(message)),
    [],
  );
});

test('a message keeps the words behind a secret whose end is plain', () => {
  for (const [message, masked] of [
    ['cannot reach postgres://app:pw@db/x in time', `cannot reach ${MASK} in time`],
    ['with Password=a b; it failed', `with ${MASK} it failed`],
    ['sent Bearer abc and got 401', `sent Bearer ${MASK} and got 401`],
    ['password="a b" is wrong\ntoken: c d\nretrying', `${MASK} is wrong\ntoken: ${MASK}\nretrying`],
    ['bad -----BEGIN PRIVATE KEY-----\nab\n-----END PRIVATE KEY----- given', `bad ${MASK} given`],
  ])
    assert.equal(maskMessage(message, BUILT_IN), masked);
});

test('a value stays secret whatever is appended, so that an append tells nothing about it', () => {
  const suffix = fc.string({ unit: fc.constantFrom(...'a1 /:@;=&"\'.\n-'.split('')) });
  fc.assert(
    fc.property(fc.constantFrom(...SECRET_VALUES), suffix, ({ value }, more) =>
      BUILT_IN.holdsSecret(value + more),
    ),
    { seed: 12, numRuns: 3000 },
  );
});

// It has no clock: a search that took quadratic time would need many minutes, and the runner would end it.
test('hostile values of 2 MiB are judged and masked', () => {
  const units = [
    'a',
    '-',
    ' ',
    '://',
    '://a:',
    'a:b@',
    'a=',
    'auth=1;',
    'pwd="',
    'eyJ',
    'login ',
    'key" ',
    '=a/',
  ];
  for (const unit of units) {
    const text = `${unit.repeat(2 ** 21 / unit.length)}@\nBearer Zq7m`;
    assert.doesNotMatch(maskMessage(text, BUILT_IN).slice(-20), LEAK, unit);
    assert.equal(BUILT_IN.isSecret(text, 'x'), unit === 'pwd="', unit);
  }
});

test('a value that was harmless under one name or pattern is judged anew under another', () => {
  const value = 'colour=deep blue sea';
  const chosen = new Recogniser(/colour/);
  const verdicts = () => [
    BUILT_IN.isSecret('theme', value),
    BUILT_IN.isSecret('db.password', value),
    chosen.isSecret('theme', value),
  ];
  assert.deepEqual(
    [verdicts(), verdicts()],
    [
      [false, true, true],
      [false, true, true],
    ],
  );
});
