// The least that a program built on the agent's libraries can cost. It stays, so that its memory can be read.
require('jayson');
require('ws');
require('chokidar');
require('reflect-metadata');

require('node:fs').writeSync(1, 'loaded\n');
setTimeout(() => {}, 60_000);
