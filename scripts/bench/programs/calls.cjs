// The calls that the load generators make, each with the result that is right, as JSON-RPC and as Jolokia's URL.
const { CACHE, CONFIG, HITS, keyOf, pidOf, poolName, POOLS, poolValues } = require('./workload.cjs');

const everyPool = (count, shape) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [poolName(n), shape(poolValues(n))]));

module.exports = {
  getAttribute: () => ({
    role: 'viewer',
    method: 'getAttribute',
    params: () => [CACHE, 'Hits'],
    result: HITS,
    jolokia: { path: `/read/${CACHE}/Hits`, value: HITS },
  }),
  read: ({ pools }) => ({
    role: 'viewer',
    method: 'read',
    params: () => [POOLS],
    result: everyPool(pools, (values) => ({ values, errors: {} })),
    jolokia: { path: `/read/${POOLS}`, value: everyPool(pools, (values) => values) },
  }),
  // Each writer has a key of its own, and every write changes it.
  setProperty: ({ file }) => ({
    role: 'manager',
    method: 'invoke',
    params: (connection, id) => [CONFIG, 'setProperty', [pidOf(file), keyOf(connection), `write ${id}`]],
    result: null,
  }),
};
