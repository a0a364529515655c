import fc from 'fast-check';

/** Checks a property on seeded input. FUZZ_RUNS and FUZZ_SEED make the run longer, or another one. */
export function check<T>(input: fc.Arbitrary<T>, property: (value: T) => void) {
  const { FUZZ_RUNS = 1000, FUZZ_SEED = 1 } = process.env;
  fc.assert(fc.property(input, property), { numRuns: Number(FUZZ_RUNS), seed: Number(FUZZ_SEED) });
}

/** Text made of a syntax's own pieces, which reaches further into a parser than random characters do. */
export const textOf = (pieces: string[], maxLength = 30) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((parts) => parts.join(''));

export const CFG_PIECES = [
  ...'ab=: \t\f\n\r#!\\\\"[](){}$,;éI1'.split(''),
  '\\\n',
  '\r\n',
  '\na=',
  '\nb = ',
  '\\u0041',
  '\\\\',
  '"x"',
  'Ã©',
  '${',
  '${a}',
  ':-',
  ':+',
  '$[',
  '$[env:',
  '$[conf:',
];
