import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterEach, beforeEach, test } from 'node:test';
import { Controller, Inject, Injectable, Module, type ModuleMetadata, Scope } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { IsInt, Min } from 'class-validator';
import { type Agent, Attribute, type Binding, getAgent, MBean, startAgent } from 'mbean-agent';
import { connect } from 'mbean-agent/client';
import { bindingToken, MBEAN_AGENT, MBeanModule, type MBeanModuleOptions } from 'mbean-agent/nest';
import { AppModule } from './manual.js';

const CACHE = 'com.acme:type=Cache';
const TOKEN = 'a-token-of-some-length';
const HERE = dirname(process.argv[1]);

class Shop {
  @IsInt() @Min(1) size: number = 1;
}

@Injectable()
@MBean(CACHE)
class Cache {
  @Attribute() hits: number = 7;
}

let base: string;
let lines: string[];
let opened: { close(): Promise<void> }[];
const at = (level: string) => (message: string, context?: string) => {
  if (context === 'MBeanModule') lines.push(`${level} ${message}`);
};
const logger = { log: at('log'), warn: at('warn'), debug: at('debug'), error() {} };

beforeEach(() => {
  [base, lines, opened] = [mkdtempSync(join(tmpdir(), 'mbean-nest-')), [], []];
  mkdirSync(join(base, 'etc'));
});

afterEach(async () => {
  for (const each of opened.reverse()) await each.close();
  rmSync(base, { recursive: true });
  assert.equal(await getAgent(), undefined, 'an agent was left running');
});

function moduleOf(metadata: ModuleMetadata) {
  @Module(metadata)
  class App {}
  return App;
}

async function boot(metadata: ModuleMetadata) {
  const app = await NestFactory.createApplicationContext(moduleOf(metadata), { logger, abortOnError: false });
  opened.push(app);
  return { app, agent: app.get<Agent>(MBEAN_AGENT) };
}

const root = (options: MBeanModuleOptions = { port: false }) => MBeanModule.forRoot({ base, ...options });

test('it starts an agent on its own port, logs through Nest, and closes with the application', async () => {
  const { app, agent } = await boot({ imports: [root({ port: 0 })], providers: [Cache] });
  assert.deepEqual(lines, [`log mbean-agent is listening on ${agent.url}`]);
  assert.equal(await getAgent(), agent);
  const client = await connect(agent.url!, { token: agent.token, reconnect: false });
  opened.push(client);
  assert.equal(await client.getAttribute(CACHE, 'Hits'), 7);
  await app.close();
  await assert.rejects(client.getAttribute(CACHE, 'Hits'));
});

test('forRootAsync takes its options from other providers', async () => {
  const names = moduleOf({ providers: [{ provide: 'name', useValue: 'shop' }], exports: ['name'] });
  const useFactory = async (name: string) => ({ base, name, port: false as const });
  const { agent } = await boot({
    imports: [MBeanModule.forRootAsync({ imports: [names], inject: ['name'], useFactory })],
  });
  assert.ok(agent.mbeans.isRegistered('org.apache.karaf:type=config,name=shop'));
  assert.throws(() => MBeanModule.forRootAsync({ useClass: Shop } as never), /needs useFactory/);
});

test('providers of every kind are registered once, and those that cannot be get a warning', async () => {
  @MBean('com.acme:type=Made')
  class Made {}
  @Controller()
  @MBean('com.acme:type=Routes')
  class Routes {}
  @Injectable()
  @MBean()
  class SelfNamed {
    constructor(@Inject(MBEAN_AGENT) agent: Agent) {
      agent.register(this, 'com.acme:type=SelfNamed');
    }
  }
  @Injectable()
  @MBean()
  class Nameless {}
  @Injectable({ scope: Scope.REQUEST })
  @MBean('com.acme:type=PerRequest')
  class PerRequest {}

  const feature = moduleOf({ providers: [Cache, { provide: 'alias', useExisting: Cache }, SelfNamed] });
  const { agent } = await boot({
    imports: [root(), feature],
    controllers: [Routes],
    providers: [
      { provide: 'made', useFactory: async () => new Made() },
      { provide: 'nothing', useValue: null },
      { provide: 'class', useValue: Made },
      Nameless,
      PerRequest,
    ],
  });
  const types = ['Cache', 'Made', 'Routes', 'SelfNamed'];
  assert.deepEqual(
    agent.mbeans.queryNames('com.acme:*'),
    types.map((type) => `com.acme:type=${type}`),
  );
  assert.equal(lines.length, 2);
  assert.match(lines[0], /^warn The provider Nameless .*give it a name/);
  assert.match(lines[1], /^warn The provider PerRequest .*request-scoped/);
});

test('a binding is injected with its value, follows changes, and refuses a bad one', async () => {
  writeFileSync(join(base, 'etc/shop.cfg'), 'size = 5\n');
  writeFileSync(join(base, 'etc/till-a.cfg'), 'size = 6\n');
  @Injectable()
  class User {
    readonly first: number;
    constructor(
      @Inject(bindingToken('shop')) readonly shop: Binding<Shop>,
      @Inject(bindingToken('till')) readonly tills: Binding<ReadonlyMap<string, Shop>>,
    ) {
      this.first = shop.current.size;
    }
  }
  const features = [
    MBeanModule.forFeature('shop', Shop),
    MBeanModule.forFeature('till', Shop, { factory: true }),
  ];
  const { app, agent } = await boot({
    imports: [moduleOf({ imports: features, providers: [User] }), root()],
  });
  const { first, shop, tills } = app.get(User);
  await agent.config.apply('shop', { set: { size: '8' } });
  await assert.rejects(agent.config.apply('shop', { set: { size: '0' } }), /size must not be less than 1/);
  assert.deepEqual([first, shop.current.size, [...tills.current.values()][0].size], [5, 8, 6]);
});

test("it attaches below a path in a test's application, whose server comes after its providers", async () => {
  const compiled = await Test.createTestingModule({
    imports: [root({ attach: true, path: '/ops' })],
    providers: [Cache],
  }).compile();
  const app = compiled.createNestApplication({ logger });
  opened.push(app);
  await app.listen(0, '127.0.0.1');
  const { url, token } = app.get<Agent>(MBEAN_AGENT);
  assert.equal(url, `${(await app.getUrl()).replace('http', 'ws')}/ops/rpc`);
  const client = await connect(url!, { token, reconnect: false });
  opened.push(client);
  assert.equal(await client.getAttribute(CACHE, 'Hits'), 7);
});

test('the bare module, which starts nothing, gets a warning', async () => {
  opened.push(await NestFactory.createApplicationContext(moduleOf({ imports: [MBeanModule] }), { logger }));
  assert.match(lines.join(), /^warn .*import MBeanModule\.forRoot\(\)/);
});

test('two applications in one process have an agent each', async () => {
  const [a, b] = await Promise.all(
    ['a', 'b'].map((name) => boot({ imports: [root({ port: 0, name })], providers: [Cache] })),
  );
  const c = await boot({ imports: [root()], providers: [Cache] });
  assert.equal(new Set([a.agent, b.agent, c.agent]).size, 3);
});

test('an adopted agent gets the providers, the bindings and the logger, and outlives them', async () => {
  const starting = startAgent({ base, port: 0, token: TOKEN, settings: { 'limits.message': 2048 } });
  const options = {
    etc: join(base, 'etc'),
    port: 0,
    token: TOKEN,
    auth: true,
    settings: { 'limits.message': '2048' },
  };
  const { app, agent } = await boot({
    imports: [root(options), MBeanModule.forFeature('shop', Shop)],
    providers: [Cache],
  });
  opened.unshift(agent);
  assert.equal(agent, await starting);
  assert.equal(await agent.mbeans.getAttribute(CACHE, 'Hits'), 7);
  class Untyped {
    @Attribute({ writable: true }) n = 1;
  }
  agent.register(new Untyped(), 'a:type=Untyped');
  assert.match(lines.join('\n'), /^warn a:type=Untyped has no type/m);

  await app.close();
  assert.equal(await getAgent(), agent);
  assert.ok(!agent.mbeans.isRegistered(CACHE));
  await agent.config.apply('shop', { set: { size: '0' } });
});

test('each option that an adopted agent cannot honour is an error that names it', async () => {
  opened.push(await startAgent({ base, port: 0, logger: console }));
  const cases: [MBeanModuleOptions, string][] = [
    [{ base: HERE }, 'base'],
    [{ etc: HERE }, 'etc'],
    [{ data: HERE }, 'data'],
    [{ name: 'other' }, 'name'],
    [{ host: 'localhost' }, 'host'],
    [{ port: 1 }, 'port'],
    [{ port: false }, 'port'],
    [{ attach: true, path: '/ops' }, 'attach, path'],
    [{ auth: false }, 'auth'],
    [{ token: TOKEN }, 'token'],
    [{ insecure: true }, 'insecure'],
    [{ store: 'etcd://127.0.0.1:1/a' }, 'store'],
    [{ authenticate: async () => null }, 'authenticate'],
    [{ logger: { ...console } }, 'logger'],
    [{ settings: { 'history.keep': 5, 'limits.depth': 64 } }, 'settings.history.keep'],
    [{ properties: { region: 'eu' } }, 'properties.region'],
  ];
  for (const [options, named] of cases) {
    await assert.rejects(boot({ imports: [root(options)] }), ({ message }) => {
      assert.equal(/cannot honour the options? (.*?)\. Leave/.exec(message)?.[1], named);
      return !message.includes(TOKEN);
    });
  }
});

test('the preloaded agent cannot move to the server of the example, and says so', () => {
  const args = ['--import', 'mbean-agent/register', 'example/main.js'];
  const env = { KARAF_BASE: base, MBEAN_AGENT_PORT: '0', PORT: '0' };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: HERE, env, timeout: 60_000 });
  assert.equal(status, 1);
  assert.match(String(stdout) + String(stderr), /cannot honour the option attach\./);
});

test("the manual's example works", async (t) => {
  process.env.KARAF_BASE = base;
  t.after(() => delete process.env.KARAF_BASE);
  const app = await NestFactory.create(AppModule, { logger });
  opened.push(await app.init());
  assert.equal(await app.get<Agent>(MBEAN_AGENT).mbeans.getAttribute(CACHE, 'Capacity'), 500);
});

const FAILURES: [string, () => ModuleMetadata, RegExp][] = [
  [
    'attach with a port',
    () => ({ imports: [root({ attach: true, port: 0 })] }),
    /port cannot go with attach/,
  ],
  ['attach with no server', () => ({ imports: [root({ attach: true })] }), /attach needs an HTTP server/],
  ['a bad setting', () => ({ imports: [root({ port: 0, token: 'short' })] }), /token must be/],
  ['a second forRoot', () => ({ imports: [root(), moduleOf({ imports: [root()] })] }), /imported twice/],
  ['no forRoot', () => ({ imports: [MBeanModule.forFeature('shop', Shop)] }), /MBeanModule\.forRoot\(\)/],
  [
    'a file that breaks its class',
    () => ({ imports: [root(), MBeanModule.forFeature('bad', Shop)] }),
    /Cannot bind 'bad' to Shop/,
  ],
  [
    'two providers with one name',
    () => ({ imports: [root(), moduleOf({ providers: [Cache] })], providers: [Cache] }),
    /provider Cache cannot be registered .*already registered as 'com.acme:type=Cache'/,
  ],
];
for (const [cause, metadata, message] of FAILURES) {
  test(`${cause} stops the start in words, and leaves no agent`, async () => {
    writeFileSync(join(base, 'etc/bad.cfg'), 'size = 0\n');
    await assert.rejects(boot(metadata()), message);
  });
}

test('the example follows its configuration, and a signal ends it while a client is connected', async (t) => {
  const env = { KARAF_BASE: base, MBEAN_AGENT_TOKEN: TOKEN, PORT: '0', NO_COLOR: '1' };
  const child = spawn(process.execPath, [join(HERE, 'example/main.js')], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  t.after(() => child.kill('SIGKILL'));
  let url: string | undefined;
  for await (const line of createInterface(child.stdout)) if ((url = /ws:\S+/.exec(line)?.[0])) break;
  child.stdout.resume();
  const client = await connect(url!, { token: TOKEN, reconnect: false });
  opened.push(client);
  await client.invoke('org.apache.karaf:type=config,name=*', 'setProperty', ['greeter', 'greeting', 'Ahoy']);
  const response = await fetch(new URL('/', url!.replace('ws', 'http')));
  assert.deepEqual(await response.json(), { message: 'Ahoy, world!' });
  assert.equal(await client.getAttribute('com.acme:type=Greeter', 'Greetings'), 1);

  child.kill('SIGTERM');
  await once(child, 'close');
  assert.deepEqual(readdirSync(join(base, 'data/mbean/agents')), []);
});
