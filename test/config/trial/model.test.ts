// Seeded histories of trials. `TRIAL_SEEDS=2000 npm test -- trial/model` runs more of them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { LOCAL_ACCESS } from '../../../src/config/access';
import { type Member, Simulation } from './simulation';

const SEEDS = Number(process.env.TRIAL_SEEDS ?? 120);
/** Longer than any pause, and than any plan after it. */
const CALM_MS = 20_000;

const sizeIn = (version) => Number(/size = (\S+)/.exec(String(version?.bytes))?.[1] ?? 0);
const sizeOnTrial = ({ diff }) => Number(diff[0].after);

/** Gives what each history gives. No value is used twice in one, so each can be traced to its cause. */
async function eachHistory<T>(t, seeds, history: (world: Simulation, fresh: () => number) => Promise<T>) {
  t.mock.timers.enable({ apis: ['Date'] });
  const { random } = Math;
  t.after(() => (Math.random = random));
  const results: T[] = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const world = new Simulation(seed, (time) => t.mock.timers.setTime(time));
    Math.random = world.random;
    let size = 0;
    if (world.random() < 0.6) world.editByHand(++size);
    for (let count = world.pick([1, 2, 3, 5]); count > 0; count--) world.join();
    try {
      results.push(await history(world, () => ++size));
    } catch (cause) {
      const story = world.records.map((each) => `${sizeOnTrial(each)} ${each.state}: ${each.reason}`);
      throw new Error(`Seed ${seed}, with files ${world.versions.map(sizeIn).join()}\n${story.join('\n')}`, {
        cause,
      });
    }
  }
  return results;
}

function startTrial(world: Simulation, member: Member, size: number) {
  const plan = {
    for: world.pick([1, 400, 1200]),
    steps: world.pick([['100%'], [1], [1, '100%'], [1, '50%', '100%']]),
    then: world.pick(['commit', 'commit', 'commit', 'revert', 'confirm'] as const),
  };
  return member.trials.start(LOCAL_ACCESS, 'app', { set: { size: `${size}` } }, plan);
}

function assertSettled(world: Simulation) {
  for (const { id, binding, service, trials } of world.living) {
    assert.equal(binding.current.size, sizeIn(world.versions.at(-1)), `${id} has the stored file`);
    assert.equal(service.publicApi.get('app')?.trial, undefined);
    assert.deepEqual(trials.running(), []);
  }
  for (const record of world.records) {
    const size = sizeOnTrial(record);
    const commits = world.versions.filter((each) => sizeIn(each) === size).map(({ revision }) => revision);
    assert.notEqual(record.state, 'running');
    assert.deepEqual(commits, record.state === 'committed' ? [record.revision] : [], `commits of ${size}`);
    if (record.state !== 'committed') {
      for (const { id, sizes } of world.members)
        assert.ok(!sizes.includes(size) || record.members.some((each) => each.id === id), `${id} was chosen`);
    } else if (record.endedBy === null) {
      assert.ok(size > 0, 'a guard stops a bad value');
      assert.deepEqual([record.plan.then, record.step], ['commit', record.plan.steps.length]);
      for (const { id } of record.members)
        assert.ok(world.members.find((each) => each.id === id).sizes.includes(size), `${id} has tried it`);
    }
    if (size < 0) assert.equal(record.step, 1);
  }
}

test('with skewed clocks and no fault, a trial ends as planned, and no binding flickers', async (t) => {
  await eachHistory(t, SEEDS / 4, async (world, fresh) => {
    const stored = sizeIn(world.versions.at(-1));
    const size = fresh() * world.pick([1, 1, -1]);
    const started = startTrial(world, world.pick(world.living), size);
    await world.run(12_000);
    await started;
    assertSettled(world);
    const [{ state, plan, members }] = world.records;
    assert.equal(state, size < 0 ? 'aborted' : plan.then === 'commit' ? 'committed' : 'reverted');
    for (const { id, sizes } of world.members) {
      const triedIt = members.some((each) => each.id === id) ? [size, stored] : [];
      assert.deepEqual(sizes, state === 'committed' ? [size] : triedIt);
    }
  });
});

test('through any faults, all members end on the stored file, and a commit is made once or not at all', async (t) => {
  const histories = await eachHistory(t, SEEDS, async (world, fresh) => {
    const call = (work: (member: Member) => Promise<unknown>) => () => {
      const member = world.pick(world.living);
      // Every failure must be one that the caller is told the meaning of.
      const check = (error) => assert.match(String(error.code), /^(CONFIG_|STORAGE_|OUTCOME_)/, error);
      world.after(0, () => void work(member).catch(check), member);
    };
    const replace = (member: Member) => {
      if (member.dead) return;
      member.dead = true;
      world.join();
    };
    const start = call((member) => startTrial(world, member, fresh() * world.pick([1, 1, 1, 1, -1])));
    const faults = [
      () => replace(world.pick(world.living)),
      () => world.living.forEach(replace),
      () => (world.pick(world.living).pausedUntil = world.time + world.between(100, 8000)),
      () => {
        const member = world.pick(world.living);
        member.cut = true;
        world.after(world.between(100, 8000), () => member.reconnect(), member);
      },
      () => {
        world.loss = 0.4;
        world.after(world.between(100, 4000), () => (world.loss = 0));
      },
      () => world.editByHand(fresh()),
      () => world.editByHand(null),
      call(({ service }) => service.apply(LOCAL_ACCESS, 'app', { set: { size: `${fresh()}` } })),
      call(({ trials }) => trials.commit(LOCAL_ACCESS, 'app')),
      call(({ trials }) => trials.abort(LOCAL_ACCESS, 'app')),
      call((member) => member.trials.close().then(() => replace(member))),
    ];
    // A history has only some kinds of fault, so that rare pairs of them meet often.
    const kinds = [0, 1, 2].map(() => world.pick(faults));
    let left = 20;
    const strike = (within) => left-- > 0 && world.after(world.between(0, within), world.pick(kinds));
    // Chance alone would seldom hit the few milliseconds of a commit.
    world.onChange = (what) => {
      const isCommitting = world.records.some(({ committing }) => committing);
      if (isCommitting) for (let n = 0; n < 2; n++) strike(what === 'file' ? 20 : 80);
      else if (what === 'board' && world.random() < 0.15) strike(300);
    };
    for (let n = 0; n < 5; n++) world.after(world.between(0, 15_000), start);
    for (let n = 0; n < 2; n++) strike(15_000);
    await world.run(16_000);
    world.onChange = () => {};
    await world.run(CALM_MS);
    assertSettled(world);
    return world.records;
  });
  const endings = histories.flat().map(({ state, reason }) => `${state} ${reason}`);
  for (const ending of [
    /^committed/,
    /^reverted/,
    /is firing/,
    /does not answer/,
    /lost the store/,
    /changed from outside/,
    /was stopped/,
    /aborted it/,
    /commit failed/,
  ])
    assert.ok(
      endings.some((each) => ending.test(each)),
      `No history has led to ${ending}`,
    );
});
