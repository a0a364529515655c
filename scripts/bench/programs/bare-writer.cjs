// Writes one file durably, again and again, with no server in the way.
const { equal } = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const path = require('node:path');
const { answerCommands, timed } = require('./commands.cjs');
const { writeDurably } = require('./durable-write.cjs');
const { configText } = require('./workload.cjs');

const [folder, keys] = [process.argv[2], Number(process.argv[3])];

async function run(forMs) {
  const end = performance.now() + forMs;
  const text = configText(keys);
  let calls = 0;
  const ms = await timed(async () => {
    do await writeDurably(folder, `${text}# ${++calls}\n`);
    while (performance.now() < end);
  });
  equal(readFileSync(path.join(folder, 'current.cfg'), 'utf8'), `${text}# ${calls}\n`);
  return { calls, ms };
}

answerCommands({ run });
