import { join } from 'node:path';
import { root } from './project';

/** `const tmux = await findTool(TOOLS.tmux); if (tmux.skip) return t.skip(tmux.skip);` */
export const { findTool, TOOLS } = require(join(root, 'scripts/tools/system.mjs'));
