// A Nest application whose answer follows etc/greeter.cfg. docs/nest.md says how to run it.
import { Controller, Get, Inject, Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { IsInt, IsNotEmpty, Max, Min } from 'class-validator';
import { Attribute, type Binding, MBean, Operation } from 'mbean-agent';
import { bindingToken, MBeanModule } from 'mbean-agent/nest';

class GreeterSettings {
  @IsNotEmpty() greeting: string = 'Hello';
  @IsInt() @Min(0) @Max(5) enthusiasm: number = 1;
}

@Injectable()
@MBean('com.acme:type=Greeter', { description: 'Greets whoever asks' })
class Greeter {
  @Attribute({ description: 'Greetings given', type: Number, metric: 'counter' })
  greetings = 0;

  constructor(@Inject(bindingToken('greeter')) private readonly settings: Binding<GreeterSettings>) {}

  @Operation({ description: 'Gives a greeting, and counts it', impact: 'ACTION_INFO' })
  greet(): string {
    const { greeting, enthusiasm } = this.settings.current;
    this.greetings++;
    return `${greeting}, world${'!'.repeat(enthusiasm)}`;
  }
}

@Controller()
class GreeterController {
  constructor(private readonly greeter: Greeter) {}

  @Get()
  greet(): { message: string } {
    return { message: this.greeter.greet() };
  }
}

@Module({
  imports: [MBeanModule.forRoot({ attach: true }), MBeanModule.forFeature('greeter', GreeterSettings)],
  controllers: [GreeterController],
  providers: [Greeter],
})
class AppModule {}

async function main(): Promise<void> {
  const app = await NestFactory.create(AppModule);
  app.enableShutdownHooks();
  await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
}

void main();
