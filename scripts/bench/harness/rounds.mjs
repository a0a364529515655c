// Measures several sides in turn, so that a change in the machine's speed falls on all of them.

/** Resolves to each side's results, a round at a time. Each round starts with another side. */
export async function interleave(sides, rounds, measure) {
  const results = sides.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < sides.length; turn++) {
      const index = (round + turn) % sides.length;
      results[index].push(await measure(sides[index], round));
    }
  }
  return results;
}

/** Adds to the result of `work` the share of one core that each process used meanwhile. */
export async function withCpu({ child, client }, work) {
  const used = () => Promise.all([child, client].map(async (each) => each?.ask('cpu')));
  const before = await used();
  const began = performance.now();
  const result = await work();
  const ms = performance.now() - began;
  const [serverCpu, clientCpu] = (await used()).map((after, index) => (after - before[index]) / ms);
  return { ...result, serverCpu, clientCpu };
}

/** One side's figures for a row, from results that have a `value`. */
export function seriesOf(label, results) {
  const all = (key) => results.map((result) => result[key]).filter(Number.isFinite);
  return { label, values: all('value'), serverCpu: all('serverCpu'), clientCpu: all('clientCpu') };
}

/** Resolves to each side's series of calls a second. */
export async function compareRates(lab, sides) {
  const rate = async ({ client }, forMs) => {
    const { calls, ms } = await client.ask('run', forMs);
    return { value: (calls * 1000) / ms };
  };
  // A JVM's compiler shares the cores with the load, and needs this long to reach its best code.
  for (const side of sides) await rate(side, lab.pick(side.jvm ? 20_000 : 2000, 100));
  const results = await interleave(sides, lab.rounds(7), (side) =>
    withCpu(side, () => rate(side, lab.pick(1000, 100))),
  );
  return sides.map(({ label }, index) => seriesOf(label, results[index]));
}
