import { defineCommand } from '../../core/command';
import { BASE_OPTION, DATA_OPTION } from '../../core/shared-options';
import { EXIT, Failure } from '../../core/failure';
import { localAgent, localGroup } from '../../core/target';

export default defineCommand({
  summary: 'Print the admin token of the running agent',
  offline: true,
  options: {
    url: { value: 'URL', help: 'Which agent, if several run on the data folder (MBEAN_URL)' },
    ...BASE_OPTION,
    ...DATA_OPTION,
  },
  examples: ['token', 'token --base /opt/app'],
  run(input, { host, out }) {
    const agent = localGroup(input, host.env)?.roster ?? localAgent(input, host.env);
    if (!agent) throw new Failure(EXIT.noConnection, 'No agent with that URL is running on the data folder');
    if (agent.token === null)
      throw new Failure(EXIT.failed, 'The agent runs with --no-auth, and has no token');
    out.line(agent.token);
  },
});
