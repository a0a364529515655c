import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { root } from '../../support/project';
import { compileProject, userProject } from '../../support/user-project';

test('the server option takes an http, an https and a secure http2 server, and no plain http2 one', (t) => {
  const project = userProject(t, {
    'app.ts': `
      import * as http from 'node:http';
      import * as http2 from 'node:http2';
      import * as https from 'node:https';
      import { startAgent } from 'mbean-agent';
      startAgent({ server: http.createServer() });
      startAgent({ server: https.createServer() });
      startAgent({ server: http2.createSecureServer() });
      // @ts-expect-error It speaks no HTTP/1.1, so it can have no WebSocket.
      startAgent({ server: http2.createServer() });`,
  });
  const types = { types: ['node'], typeRoots: [join(root, 'node_modules/@types')] };
  const compilerOptions = { module: 'node20', strict: true, noEmit: true, skipLibCheck: true, ...types };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['app.ts'] }));
  compileProject(project);
});
