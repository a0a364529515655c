import { Min } from 'class-validator';
import { Attribute, MBean, startAgent } from 'mbean-agent';

@MBean('com.acme:type=Cache')
class Cache {
  // tsx emits no types, so the decorator states it.
  @Attribute({ type: Number, writable: true })
  @Min(1)
  size = 500;
}

const agent = await startAgent();
agent.register(new Cache());
process.once('SIGTERM', () => void agent.close());
console.log(agent.url);
