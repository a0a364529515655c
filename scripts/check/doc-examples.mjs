// The code examples of a Markdown page. A comment `prints: text` says what an example must print.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../project.mjs';

export function examplesIn(page) {
  const text = readFileSync(join(root, page), 'utf8');
  return [...text.matchAll(/^( *)```(\w+)\n([^]*?)^\1```$/gm)].map((match) => ({
    language: match[2],
    code: match[3].replaceAll(new RegExp(`^${match[1]}`, 'gm'), ''),
    line: text.slice(0, match.index).split('\n').length,
    prints: [...match[3].matchAll(/(?:\/\/|#) prints: (.*)$/gm)].map(([, line]) => line),
  }));
}

/** The compiler options under which the TypeScript examples must check and run. */
export const COMPILER_OPTIONS = {
  target: 'es2022',
  module: 'node20',
  strict: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};
