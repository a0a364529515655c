import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startAgent } from '../../src/index';
import { defer } from './cleanup';
import { saveFile, tempFolder } from './folder';
import { inboxLogger } from './inbox';

export const CONFIG = 'org.apache.karaf:type=config,name=*';

/** A real agent on port 0, over a temporary etc/ that holds `files`. It closes when the test ends. */
export async function testAgent(t, files = {}, options = {}) {
  const base = tempFolder(
    t,
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`etc/${name}`, text])),
  );
  const etc = join(base, 'etc');
  const logger = inboxLogger();
  const agent = await startAgent({ base, port: 0, logger, ...options });
  defer(t, () => agent.close());
  return {
    agent,
    base,
    etc,
    log: logger.lines,
    /** The HTTP origin, such as http://127.0.0.1:1234. */
    origin: agent.url?.replace(/^ws/, 'http').replace(/\/rpc$/, ''),
    read: (name) => readFileSync(join(etc, name), 'utf8'),
    save: (name, content) => saveFile(join(etc, name), content),
  };
}
