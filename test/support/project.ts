import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** The checkout's root. Tests run from dist/test. */
export const root = resolve(__dirname, '../../..');

/** The built `mbean` command, to run with `process.execPath`. */
export const command = join(root, JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).bin.mbean);

export const vectors = (name) => JSON.parse(readFileSync(join(root, 'test/vectors', `${name}.json`), 'utf8'));
