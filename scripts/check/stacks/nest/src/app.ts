// `express` and `fastify` attach the agent to Nest's server, beside a gateway. `preloaded` adopts the flag's agent.
import { Controller, Get, Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { WsAdapter } from '@nestjs/platform-ws';
import { WebSocketGateway } from '@nestjs/websockets';
import { Min } from 'class-validator';
import { Attribute, MBean } from 'mbean-agent';
import { MBeanModule } from 'mbean-agent/nest';

const mode = process.argv[2];

@Injectable()
@MBean('com.acme:type=Cache')
class Cache {
  @Attribute({ writable: true }) @Min(1) size: number = 10;
}

@Controller()
class Hello {
  @Get('hello')
  hello(): string {
    return 'hello';
  }
}

@WebSocketGateway({ path: '/echo' })
class Echo {
  handleConnection(socket: NodeJS.EventEmitter & { send(text: string): void }): void {
    socket.on('message', (data) => socket.send(String(data)));
  }
}

@Module({
  imports: [MBeanModule.forRoot(mode === 'preloaded' ? {} : { attach: true })],
  controllers: [Hello],
  providers: [Cache, Echo],
})
class App {}

async function main(): Promise<void> {
  const app = await (mode === 'fastify'
    ? NestFactory.create(App, new FastifyAdapter())
    : NestFactory.create(App));
  app.useWebSocketAdapter(new WsAdapter(app));
  // Nest's own handler would end the process by the signal, and hide whatever was left running.
  process.once('SIGTERM', () => void app.close());
  await app.listen(0, '127.0.0.1');
}

void main();
