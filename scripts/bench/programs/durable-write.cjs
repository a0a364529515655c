const { open, rename } = require('node:fs/promises');
const path = require('node:path');

/** The least that makes a new version of a file survive a power cut. */
exports.writeDurably = async (folder, text) => {
  const file = await open(path.join(folder, 'next'), 'w');
  await file.writeFile(text);
  await file.sync();
  await file.close();
  await rename(path.join(folder, 'next'), path.join(folder, 'current.cfg'));
  const parent = await open(folder, 'r');
  await parent.sync();
  await parent.close();
};
