// Type-checks the source. Code for browsers has a tsconfig.json of its own below src/.
import { filesIn, tsc } from '../project.mjs';

for (const project of ['tsconfig.json', ...filesIn('src', /\/tsconfig\.json$/)])
  tsc('-p', project, '--noEmit');
