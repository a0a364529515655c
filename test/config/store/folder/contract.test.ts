import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { saveFile, tempFolder } from '../../../support/folder';
import { openService } from '../../service';
import { storeContract } from '../contract';

storeContract('a folder', (t, files) => {
  const base = tempFolder(t);
  const path = (name) => join(base, 'etc', name);
  for (const [name, text] of Object.entries(files)) saveFile(path(name), text);
  return {
    start: () => openService(base),
    save: (name, content) => saveFile(path(name), content),
    remove: (name) => rmSync(path(name)),
    read: (name) => (existsSync(path(name)) ? readFileSync(path(name), 'utf8') : undefined),
  };
});
