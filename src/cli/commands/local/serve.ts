import { definesOption, integerOption } from '../../core/option-values';
import { defineCommand } from '../../core/command';
import { BASE_OPTION, DATA_OPTION, DEFINE_OPTION, ETC_OPTION } from '../../core/shared-options';
import { whenAborted } from '../../core/host';

export default defineCommand({
  summary: 'Run an agent on a configuration folder',
  details: 'It prints one line when it is ready, and stops on SIGINT or SIGTERM.',
  offline: true,
  options: {
    ...BASE_OPTION,
    ...ETC_OPTION,
    ...DATA_OPTION,
    host: { value: 'HOST', help: 'The address to listen on (127.0.0.1)' },
    port: { value: 'PORT', help: 'The port (8778); 0 picks a free one' },
    name: { value: 'NAME', help: 'The instance name (karaf.name, else root)' },
    ...DEFINE_OPTION,
    'no-auth': { help: 'Make every caller an admin; only on a loopback address' },
    insecure: { help: 'Allow another address without TLS, as behind a proxy' },
    store: { value: 'URL', help: 'Keep the configurations in etcd://host:port/prefix' },
  },
  examples: ['serve', 'serve --etc /opt/app/etc --port 0 -D region=eu'],
  async run(input, context) {
    const { base, etc, data, host, name, store } = input;
    const port = input.port === undefined ? undefined : integerOption('port', input.port, 0, 65_535);
    const properties = definesOption(input.define);
    const stop = context.stopSignal();
    // Loaded here, since the help reads every command's definition.
    const { startAgent } = require('../../../agent/agent') as typeof import('../../../agent/agent');
    const agent = await startAgent({
      base,
      etc,
      data,
      host,
      port,
      name,
      store,
      properties,
      // A switch that is not given leaves the choice to the settings.
      auth: input['no-auth'] ? false : undefined,
      insecure: input.insecure || undefined,
    });
    context.out.line(`listening on ${agent.url}`);
    if (context.err.terminal && agent.url)
      context.err.line(`console: ${consoleLink(agent.url, agent.token)}`);
    await whenAborted(stop);
    await agent.close();
  },
});

function consoleLink(url: string, token: string | undefined): string {
  const page = url.replace(/^ws/, 'http').replace(/rpc$/, '');
  return token === undefined ? page : `${page}#token=${encodeURIComponent(token)}`;
}
