// Each entry point imports this first.
//
// When esbuild writes an ES module, it turns each `require` of one of Node's modules into a call of a global `require`,
// and throws if there is none. That meets this package, ws and jayson alike, at the start and at each late load. Only
// there does the probe fail, and only there is the global made.
try {
  require('node:path');
} catch (error) {
  // Node 21 and 22.0 to 22.2 lack it.
  if (!process.getBuiltinModule) throw error;
  const script = process.getBuiltinModule('node:path').resolve(process.argv[1] ?? 'index.js');
  const value = process.getBuiltinModule('node:module').createRequire(script);
  Object.defineProperty(globalThis, 'require', { value, writable: true, configurable: true });
}
