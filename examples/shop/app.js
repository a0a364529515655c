// A service with a setting that can be valid and still bad: with `timeout = 1`, every request fails.
// Run `node examples/shop/app.js`, keep requests coming to the URL that it prints, and try that value:
//
//   mbean config:try --base examples/shop -p shop timeout=1 --for 10s
//
// The monitor in etc fires, and the value is taken back. Start several with MBEAN_AGENT_GROUP=true, add
// `--steps 1,100%`, and only one of them ever fails.
const { createServer } = require('node:http');
const { setTimeout: sleep } = require('node:timers/promises');
const { IsInt, Min } = require('class-validator');
const { defineMBean, startAgent } = require('mbean-agent');

const RECENT = 100;

class ShopSettings {
  timeout = 500;
}

class Requests {
  #failures = [];

  get errorRate() {
    return this.#failures.filter(Boolean).length / RECENT;
  }

  count(failed) {
    if (this.#failures.push(failed) > RECENT) this.#failures.shift();
  }
}

/** Stands for a call to another service. */
function askWarehouse(signal) {
  return sleep(20, { inStock: 3 }, { signal });
}

async function main() {
  const agent = await startAgent({ base: process.env.KARAF_BASE ?? __dirname, port: 0 });
  const settings = agent.config.bind('shop', ShopSettings, {
    fields: { timeout: { constraints: [IsInt(), Min(1)] } },
  });
  settings.onChange(({ timeout }) => console.log(`timeout is now ${timeout}`));

  const requests = new Requests();
  agent.register(
    defineMBean(requests, {
      name: 'shop:type=Requests',
      attributes: {
        errorRate: { type: Number, description: `The share of the last ${RECENT} requests that failed` },
      },
    }),
  );

  async function answer(response) {
    const stock = await askWarehouse(AbortSignal.timeout(settings.current.timeout)).catch(() => null);
    requests.count(!stock);
    response.writeHead(stock ? 200 : 504, { 'Content-Type': 'application/json' });
    response.end(`${JSON.stringify(stock ?? { error: 'The warehouse took too long' })}\n`);
  }
  const server = createServer((_request, response) => void answer(response));
  server.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () => {
    console.log(`shop on http://127.0.0.1:${server.address().port}/ with its agent on ${agent.url}`);
  });
}

main().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
