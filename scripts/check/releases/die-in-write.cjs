// Preloaded into an agent. It makes torn.cfg look like a mount point, and kills the agent halfway through writing
// over it, so that the locks, the backup and the agent file stay behind.
const fs = require('node:fs');

const { renameSync } = fs;
fs.renameSync = (from, to) => {
  if (to.endsWith('torn.cfg')) throw Object.assign(new Error('EBUSY'), { code: 'EBUSY' });
  renameSync(from, to);
};
fs.ftruncateSync = () => process.kill(process.pid, 'SIGKILL');
