// Each scenario exports `about`, `run(lab)`, which resolves to rows (harness/row.mjs), and perhaps `needsJava`.
const NAMES = [
  'host-rate',
  'host-start',
  'sequential',
  'concurrent',
  'pipelined',
  'jolokia',
  'read-many',
  'scrape',
  'write',
  'hand-edit',
  'broadcast',
  'start',
  'idle-memory',
  'flat-memory',
  'scale-files',
  'scale-keys',
  'scale-mbeans',
  'scale-sockets',
  'stall-rescan',
  'stall-read',
  'stall-write',
  'stall-flood',
];

export const SCENARIOS = Object.fromEntries(
  await Promise.all(NAMES.map(async (name) => [name, await import(`./${name}.mjs`)])),
);
