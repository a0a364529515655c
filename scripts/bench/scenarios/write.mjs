import { ok } from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { configFile } from '../harness/base-folder.mjs';
import { overWebSocket } from '../harness/clients.mjs';
import { program } from '../harness/lab.mjs';
import { compareRates } from '../harness/rounds.mjs';
import { agent } from '../harness/servers.mjs';

export const about = 'durable setProperty by 1 and by 64 writers, against a bare durable write';

const WRITERS = 64;

/** Replies alone would not show a write that was lost. */
async function checkOnDisk({ base, client }, file) {
  const text = readFileSync(configFile(base, file), 'utf8');
  for (const [, , [, key, value]] of await client.ask('lastParams')) {
    ok(text.includes(`\n${key} = ${value}\n`), `The file lacks the last write of ${key}`);
  }
}

function checkAudit({ base }) {
  const state = join(base, 'data/mbean');
  const logs = readdirSync(state).filter((name) => /^audit.*log/.test(name));
  ok(
    logs.some((name) => readFileSync(join(state, name)).includes('setProperty')),
    'The audit log lacks the writes',
  );
}

export async function run(lab) {
  const server = await agent(lab, { keys: WRITERS });
  const sides = [
    await overWebSocket(lab, server, { call: 'setProperty', file: 0, connections: 1 }),
    await overWebSocket(lab, server, { call: 'setProperty', file: 1, connections: WRITERS }),
  ];
  const client = lab.node(program('bare-writer'), { args: [lab.folder(), String(WRITERS)] });
  const [one, many, bare] = await compareRates(lab, [...sides, { label: 'a bare durable write', client }]);
  for (const [file, side] of sides.entries()) await checkOnDisk(side, file);
  checkAudit(server);
  return [
    {
      work: 'Durable `setProperty`, one writer',
      unit: '/s',
      ours: one,
      peer: bare,
      target: { atLeast: 0.5 },
      chart: 'Durable writes, one writer',
    },
    {
      work: `Durable \`setProperty\`, ${WRITERS} writers on one PID`,
      unit: '/s',
      ours: many,
      peer: { ...one, label: 'one writer' },
      target: { atLeast: 8 },
    },
  ];
}
