import { equal } from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'mbean-agent/client';
import { configFile } from '../harness/base-folder.mjs';
import { figure } from '../harness/row.mjs';
import { agent } from '../harness/servers.mjs';
import { stallRow } from '../harness/stalls.mjs';
import { CONFIG, configText, keyOf, pidOf } from '../programs/workload.cjs';

export const about =
  'the longest event-loop gap from each kind of write to a file of 1,000 keys, and from its history';

export async function run(lab) {
  const keys = lab.pick(1000, 50);
  const server = await agent(lab, { files: 1, keys });
  const client = await connect(server.url, { token: server.token });
  const config = client.proxy(CONFIG);
  const pid = pidOf(0);
  const all = (value) =>
    Object.fromEntries(Array.from({ length: keys }, (_, n) => [keyOf(n), `${value} ${n}`]));
  const everyWrite = async (round) => {
    const { revision } = await config.getConfiguration(pid);
    await config.setProperty(pid, keyOf(0), `set ${round}`);
    await config.deleteProperty(pid, keyOf(1));
    await config.apply(pid, { set: all(`applied ${round}`) });
    await config.update(pid, all(`updated ${round}`));
    await config.rollback(pid, revision);
    writeFileSync(configFile(server.base, 0), configText(keys, `edited ${round}`));
    await server.child.ask('untilLoaded', { pids: [pid], value: `edited ${round}` });
  };
  try {
    const writes = await stallRow(lab, server, `any write to a file of ${figure(keys)} keys`, everyWrite);
    const versions = lab.pick(100, 5);
    for (let n = 0; n < versions; n++) await config.setProperty(pid, keyOf(2), `version ${n}`);
    equal(readFileSync(configFile(server.base, 0), 'utf8').includes(`version ${versions - 1}`), true);
    const read = async () =>
      equal((await config.getHistory(pid))[0].diff[0].after, `version ${versions - 1}`);
    return [writes, await stallRow(lab, server, `reading its history of ${versions} versions`, read)];
  } finally {
    await client.close();
  }
}
