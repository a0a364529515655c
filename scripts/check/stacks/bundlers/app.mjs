import { existsSync } from 'node:fs';
import { Min } from 'class-validator';
import { defineMBean, startAgent } from 'mbean-agent';

function waitFor(file) {
  while (!existsSync(file));
}

// CommonJS output can have no `await` at the top.
void startAgent().then((agent) => {
  const size = { type: Number, writable: true, constraints: [Min(1)] };
  const spin = { params: [{ name: 'file', type: String }], returns: { type: null } };
  const cache = defineMBean({ size: 500, spin: waitFor }, { attributes: { size }, operations: { spin } });
  agent.register(cache, 'com.acme:type=Cache');
  process.once('SIGTERM', () => void agent.close());
  console.log(agent.url);
});
