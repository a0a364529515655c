import { existsSync } from 'node:fs';
import { Min } from 'class-validator';
import { Attribute, MBean, Operation, startAgent } from 'mbean-agent';

function waitFor(file: string): void {
  while (!existsSync(file));
}

@MBean('com.acme:type=Cache')
class Cache {
  // tsx emits no types, so the decorator states it.
  @Attribute({ type: Number, writable: true })
  @Min(1)
  size = 500;

  @Operation({ params: [{ name: 'file', type: String }], returns: { type: null } })
  spin(file: string): void {
    waitFor(file);
  }
}

const agent = await startAgent();
agent.register(new Cache());
process.once('SIGTERM', () => void agent.close());
console.log(agent.url);
