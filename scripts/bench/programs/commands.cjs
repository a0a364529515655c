// The child's end of harness/child.mjs. Any failure ends the process, and the harness shows its last words.
const { createInterface } = require('node:readline');

function cpu() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

exports.answerCommands = (commands) => {
  const answer = async (line) => {
    const space = line.indexOf(' ');
    const result = await { cpu, ...commands }[line.slice(0, space)](JSON.parse(line.slice(space)));
    console.log(JSON.stringify(result ?? null));
  };
  createInterface({ input: process.stdin })
    .on('line', (line) => void answer(line))
    .on('close', () => process.exit(0));
};

exports.timed = async (work) => {
  const began = performance.now();
  await work();
  return performance.now() - began;
};
