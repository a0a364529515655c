import { Min } from 'class-validator';
import { defineMBean, startAgent } from 'mbean-agent';

// CommonJS output can have no `await` at the top.
void startAgent().then((agent) => {
  const size = { type: Number, writable: true, constraints: [Min(1)] };
  agent.register(defineMBean({ size: 500 }, { attributes: { size } }), 'com.acme:type=Cache');
  process.once('SIGTERM', () => void agent.close());
  console.log(agent.url);
});
