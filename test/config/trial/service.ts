import { Max } from 'class-validator';
import { defineMBean } from '../../../src/index';
import { CONFIG } from '../../support/agent';
import { Inbox } from '../../support/inbox';
import { clientOf } from '../service';

export const APP = '# The pool\nsize = 1\n';
export const GUARD = 'mbean.agent.monitor-errors.cfg';
export const guardFile = (period = 20) =>
  `kind = gauge\nobservedObject = demo:type=Health\nobservedAttribute = Errors\nhighThreshold = 5\ngranularityPeriod = ${period}\n`;
/** A step that no test waits out. */
export const LONG = { for: '1h' };

export class Pool {
  @Max(100) size: number = 0;
}

/** Makes an agent run a small application, with a binding and something for a guard to observe. */
export function application(agent, type = Pool) {
  const health = { errors: 0 };
  const registration = agent.register(
    defineMBean(health, { name: 'demo:type=Health', attributes: { errors: { type: Number } } }),
  );
  const binding = agent.config.bind('app', type);
  const sizes = new Inbox<number>();
  binding.onChange(({ size }) => sizes.push(size));
  const client = clientOf(agent.mbeans);
  return {
    ...client,
    health,
    registration,
    binding,
    sizes,
    try: (size, plan: object = LONG): Promise<any> =>
      client.call('startTrial', 'app', { set: { size: `${size}` } }, plan),
    trials: (): Promise<any> => agent.mbeans.getAttribute(CONFIG, 'Trials'),
    /** The next `trial.*` notification of an end. */
    ending: () => client.events.next(({ type, state }) => type.startsWith('trial.') && state !== 'running'),
  };
}
