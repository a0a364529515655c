import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from './project';

/** `findTool` of scripts/system-tools.mjs: `const tmux = await findTool(…); if (tmux.skip) return t.skip(tmux.skip);` */
export async function findTool(tool, system?) {
  const tools = await import(pathToFileURL(join(root, 'scripts/system-tools.mjs')).href);
  return tools.findTool(tool, system);
}
