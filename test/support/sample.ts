import { IsInt, Min } from 'class-validator';
import { Attribute, currentCaller, emitNotification, MBean, Operation, Param } from '../../src/index';

export const SAMPLE = 'test:type=Sample';

/** An MBean with one of everything, faults included. */
@MBean(SAMPLE, {
  description: 'A sample',
  notifications: [{ name: 'Tick', types: ['test.tick', 'other.tick'] }],
})
export class Sample {
  readonly held: (() => void)[] = [];

  @Attribute({ metric: 'counter' })
  hits: number = 7;

  @Attribute({ writable: true })
  @IsInt()
  @Min(1)
  maxSize: number = 10;

  @Attribute({ writable: true })
  label: string = 'plain';

  @Attribute()
  get broken(): number {
    throw new Error('the gauge is broken');
  }

  @Operation({ impact: 'INFO' })
  echo(@Param('value', { constraints: [] }) value: unknown) {
    return value;
  }

  @Operation({ impact: 'INFO' })
  subtract(@Param('minuend') minuend: number, @Param('subtrahend') subtrahend: number): number {
    return minuend - subtrahend;
  }

  @Operation({ impact: 'INFO' })
  text(@Param('length') length: number): string {
    return 'x'.repeat(length);
  }

  @Operation({ impact: 'INFO' })
  who() {
    return currentCaller();
  }

  @Operation({ impact: 'ACTION' })
  tick(@Param('data', { constraints: [] }) userData: unknown) {
    emitNotification(this, 'test.tick', { message: 'tick', userData });
  }

  /** Finishes when the test calls what it leaves in `held`. */
  @Operation({ impact: 'INFO' })
  hang() {
    return new Promise<void>((resolve) => this.held.push(resolve));
  }

  @Operation()
  fail() {
    throw Object.assign(new Error('outer', { cause: new Error('inner') }), { code: 'E_SAMPLE' });
  }

  @Operation()
  async reject() {
    throw 'just text';
  }

  @Operation()
  cycle() {
    const loop: any = {};
    loop.self = loop;
    return loop;
  }
}
