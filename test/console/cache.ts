import { IsIn, IsInt, IsOptional, Min } from 'class-validator';
import { Attribute, MBean, Operation, Param } from '../../src/index';

export const CACHE = 'com.acme:type=Cache,name=users';

class Sweep {
  @IsInt() @Min(1) limit: number;
  @IsOptional() @IsIn(['oldest', 'largest']) order?: string;
}

/** An application's MBean, with what a console has to show and edit. */
@MBean(CACHE, { description: 'Recently seen users' })
export class Cache {
  readonly evicted: string[] = [];

  @Attribute({ description: 'Lookups served from memory', metric: 'counter' })
  hits: number = 7;

  @Attribute({ units: 'bytes' })
  usage: object = { used: 3 * 2 ** 20, parts: { keys: 2048 } };

  @Attribute({ writable: true, roles: ['viewer'] })
  label: string = 'a\r\nb';

  @Attribute({ writable: true })
  @IsInt()
  @Min(1)
  maxSize: number = 10;

  @Attribute({ writable: true, secret: true, roles: ['viewer'] })
  passphrase: string = 'open sesame';

  @Attribute({ writable: true, roles: ['viewer'], type: [Object] })
  replicas: object[] = [
    { host: 'a', password: 'one' },
    { host: 'b', password: 'two' },
  ];

  @Attribute()
  get broken(): number {
    throw new Error('the gauge is broken');
  }

  @Operation({ description: 'Forget one user', impact: 'ACTION' })
  evict(@Param('id') id: string): boolean {
    return this.evicted.push(id) > 0;
  }

  @Operation({ impact: 'INFO' })
  plan(@Param('sweep') sweep: Sweep): object {
    return [
      { step: 1, would: 'lock' },
      { step: 2, would: `drop ${sweep.limit} ${sweep.order ?? 'at random'}` },
    ];
  }
}
