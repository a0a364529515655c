import type { VNode } from 'preact';
import type { Trial } from '../../client/browser';
import { CONFIG_MBEAN } from '../agent/config-index';
import { useAgent } from '../agent/live-agent';
import { useSignal } from '../agent/signal';
import { useLoad } from '../agent/use-load';
import { isRunning } from '../config/trial';
import { Notice } from '../ui/notice';
import { hrefOf } from '../ui/route';

/** A trial may explain what the charts show. A user who may not list trials sees none. */
export function RunningTrials(): VNode {
  const { readings, configsChanged } = useAgent();
  const { data: trials = [] } = useLoad(async () => {
    const [read] = Object.values(await readings.read(CONFIG_MBEAN, ['Trials']));
    return read?.values.Trials as Trial[] | undefined;
  }, [useSignal(configsChanged)]);
  return (
    <>
      {trials.filter(isRunning).map(({ id, pid, user, step, plan }) => (
        <Notice tone="info" key={id}>
          <a href={hrefOf({ page: 'config', subject: pid })}>{pid}</a> is on trial, in step {step} of{' '}
          {plan.steps.length}. It was started by {user}.
        </Notice>
      ))}
    </>
  );
}
