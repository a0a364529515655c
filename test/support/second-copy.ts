import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './folder';
import { root } from './project';

/** The package as a library would bring it. `stateKey` makes it a version that shares no state with ours. */
export function secondCopy(t, stateKey?) {
  const folder = tempFolder(t);
  const filter = (path) => !path.endsWith('.d.ts');
  for (const part of ['package.json', 'dist/src', 'dist/mbeans'])
    cpSync(join(root, part), join(folder, part), { recursive: true, filter });
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const state = join(folder, 'dist/src/jmx/process-state.js');
  if (stateKey) writeFileSync(state, readFileSync(state, 'utf8').replace('process-state.v1', stateKey));
  return require(join(folder, 'dist/src/index.js'));
}
