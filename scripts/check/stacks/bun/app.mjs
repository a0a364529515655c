import { startAgent } from 'mbean-agent';

const agent = await startAgent();
process.once('SIGTERM', () => void agent.close());
console.log(agent.url);
