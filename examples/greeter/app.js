// A web server whose answer follows etc/greeter.cfg.
// Run it with `node examples/greeter/app.js`, open the URL that it prints, and edit the file.
const { createServer } = require('node:http');
const { IsInt, IsNotEmpty, Max, Min } = require('class-validator');
const { startAgent } = require('mbean-agent');

class GreeterSettings {
  greeting = 'Hello';
  enthusiasm = 1;
}

async function main() {
  // Give the agent a port, and operators can also change the file through the ConfigMBean.
  const agent = await startAgent({ base: process.env.KARAF_BASE ?? __dirname, port: false });

  // In TypeScript, these constraints can be decorators on the class.
  const settings = agent.config.bind('greeter', GreeterSettings, {
    fields: {
      greeting: { constraints: [IsNotEmpty()] },
      enthusiasm: { constraints: [IsInt(), Min(0), Max(5)] },
    },
  });
  settings.onChange((next) => console.log(`now greeting with ${next.greeting}`));

  const server = createServer((_request, response) => {
    const { greeting, enthusiasm } = settings.current;
    response.setHeader('Content-Type', 'text/plain; charset=utf-8');
    response.end(`${greeting}, world${'!'.repeat(enthusiasm)}\n`);
  });
  server.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () => {
    console.log(`greeting on http://127.0.0.1:${server.address().port}/`);
  });
}

main().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
