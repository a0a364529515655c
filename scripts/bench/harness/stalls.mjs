// The longest gaps in the agent's event loop.

/** Runs `work` several times. The first counts too, since a host feels cold code as well. */
export async function stallRow(lab, server, work, cause) {
  const values = [];
  for (let round = 0; round < lab.rounds(5); round++) {
    await server.child.ask('watchGaps');
    await cause(round);
    values.push(await server.child.ask('longestGap'));
  }
  return {
    work: `Longest stall: ${work}`,
    unit: 'ms',
    ours: { values },
    target: { under: 20, worst: true },
    note: `round by round ${values.map((ms) => ms.toFixed(1)).join(', ')} ms`,
  };
}
