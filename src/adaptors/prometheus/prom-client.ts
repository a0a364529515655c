const PROM_CLIENT = /[\\/]prom-client[\\/]/;
const THIS_ADAPTOR = /[\\/]adaptors[\\/]prometheus[\\/]/;

/** True if prom-client is loaded, or if the agent is in a bundle, which hides what else it holds. */
export function mayHavePromClient(): boolean {
  const files = Object.keys(require.cache ?? {});
  return files.some((file) => PROM_CLIENT.test(file)) || !files.some((file) => THIS_ADAPTOR.test(file));
}
