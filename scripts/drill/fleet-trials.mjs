// The fleet drill's trials: at each stage of one, members or etcd's leader are killed.
import assert from 'node:assert/strict';
import { until } from './fleet-process.mjs';

/** The member that first reaches a stage waits there. fleet-member.mjs knows each by its transaction. */
const STAGES = ['started', 'reported', 'second step', 'passed', 'stored', 'committed', 'guard fired'];
const PLAN = { for: 500, steps: [2, '100%'] };
const MOST_TRIES = 5;

/** `restart` takes the index of a dead member. `sameOnAll` gives a configuration once every member has it. */
export async function tryThroughFaults({ cluster, members, restart, sameOnAll, short }) {
  const everyone = members.map((_, index) => index);
  /** The members that die, given the one at the stage and those that run the trial. */
  const faults = short
    ? { 'that member and the leader': { members: (at) => [at], leader: true } }
    : {
        'that member': { members: (at) => [at] },
        'another that runs it': { members: (at, running) => [running.find((each) => each !== at)] },
        'all members': { members: () => everyone },
        "etcd's leader": { members: () => [], leader: true },
      };
  let count = 0;

  /** Gives how the trial ended, or nothing if it did so before the stage, as on a very busy machine. */
  async function round(stage, fault) {
    const size = ++count * (stage === 'guard fired' ? -1 : 1);
    const ids = await Promise.all(members.map((member) => member.fleet('Id')));
    const trialOn = async (member) => (await member.trials()).find(({ diff }) => diff[0].after === `${size}`);
    await Promise.all(members.map((member) => member.ask('waitAt', stage)));
    let refusal;
    // Its member may be killed before it answers.
    members[count % members.length]
      .call('startTrial', 'tried', { set: { size: `${size}` } }, PLAN)
      .catch((error) => (refusal = error));
    let at, trial;
    await until(`a trial reaches the stage '${stage}'`, async () => {
      at = (await Promise.all(members.map((member) => member.ask('isWaiting')))).indexOf(true);
      trial = await trialOn(members[0]);
      if (refusal && !trial) throw refusal;
      return trial && (at >= 0 || (stage !== 'committed' && trial.state !== 'running') || trial.reason);
    });

    const running = trial.members.map((id) => ids.indexOf(id));
    const victims = at < 0 ? [] : fault.members(at, running);
    const leader = at >= 0 && fault.leader && (await until('etcd has a leader', () => cluster.leader()));
    await Promise.all([leader && leader.kill(), ...victims.map((index) => members[index].kill())]);
    await Promise.all(everyone.map((index) => victims.includes(index) || members[index].ask('goOn')));
    // Those that are left must end it by themselves.
    const survivors = members.filter((_, index) => !victims.includes(index));
    const endOn = (member) =>
      until('the trial has ended', async () => {
        const found = await trialOn(member);
        return found?.state !== 'running' && found;
      });
    await Promise.all(survivors.map(endOn));
    if (leader) await leader.start();
    await Promise.all(victims.map(restart));
    await Promise.all(members.map(endOn));
    // Or the next trial would choose them, until their leases end.
    for (const index of victims)
      await cluster.call('kv/deleterange', { key: Buffer.from(`/drill/members/${ids[index]}`) });

    const { state } = await checkEnd(size, await Promise.all(members.map(endOn)));
    if (at < 0) return undefined;
    if (['passed', 'stored', 'committed'].includes(stage)) assert.equal(state, 'committed');
    if (size < 0) assert.equal(state, 'aborted');
    return state;
  }

  async function checkEnd(size, [trial, ...others]) {
    for (const other of others) assert.deepEqual(other, trial);
    const shown = await sameOnAll('tried');
    const { kvs } = await cluster.call('kv/range', { key: Buffer.from('/drill/files/tried.cfg') });
    const stored = Number(/size = (\S+)/.exec(atob(kvs[0].value))[1]);
    assert.deepEqual([shown.trial, shown.properties.size], [undefined, `${stored}`]);
    for (const member of members) assert.equal(await member.ask('size'), stored);
    const commits = (await members[0].call('getHistory', 'tried'))
      .filter(({ diff }) => diff.some(({ after }) => after === `${size}`))
      .map(({ revision }) => revision);
    assert.deepEqual(commits, trial.state === 'committed' ? [trial.revision] : []);
    assert.equal(stored === size, trial.state === 'committed');
    await until('no guard fires', async () =>
      (await Promise.all(members.map((member) => member.ask('isCalm')))).every(Boolean),
    );
    return trial;
  }

  await members[0].call('setProperty', 'tried', 'size', '0');
  await sameOnAll('tried');
  const table = {};
  for (const stage of STAGES) {
    const row = (table[stage] = {});
    for (const [victim, fault] of Object.entries(faults)) {
      for (let tries = 0; !row[victim]; tries++) {
        assert.ok(tries < MOST_TRIES, `No trial has reached the stage '${stage}'`);
        row[victim] = await round(stage, fault);
      }
    }
  }
  console.log('How a trial ended, by the stage that a member had reached and by who was killed then');
  console.table(table);
  console.log('Each time, all members ended on the stored file, and a commit was made once or not at all');
}
