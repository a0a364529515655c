import type { VNode } from 'preact';
import {
  describeFrame,
  describePlace,
  describeProcess,
  type Stall,
  type StallSummary,
} from '../../diagnostics/watchdog/stall';
import { useAgent } from '../agent/live-agent';
import { denial } from '../agent/rights';
import { useLoad } from '../agent/use-load';
import { counted, formatDateTime, formatNumber } from '../ui/format';
import { Icon } from '../ui/icon';
import { useFirst } from '../ui/more';

const EVENT_LOOP = 'nodejs:type=EventLoop';
/** The fullest first. Only one that is allowed is called, since each denial is a line in the audit log. */
const OPERATIONS = ['listStallStacks', 'listStalls'];
/** This process's own stalls show at once, and those of the others after this time. */
const STALLS_EVERY = 5000;

type Listed = StallSummary & Partial<Stall>;

/** The times when the event loop was blocked. It shows nothing while the watchdog is off and has found none. */
export function Stalls(): VNode | null {
  const { client, vitals, caller } = useAgent();
  const { WatchdogThreshold: threshold, StallCount: count } = vitals.latest ?? {};
  const { data: operation } = useLoad(async () => {
    const { operations } = await client.getMBeanInfo(EVENT_LOOP);
    return OPERATIONS.find((wanted) => operations.some(({ name, allowed }) => name === wanted && allowed));
  }, []);
  const { data: stalls, error } = useLoad(
    async () => operation && ((await client.invoke(EVENT_LOOP, operation, [])) as Listed[]),
    [operation, count],
    STALLS_EVERY,
  );
  const [shown, more] = useFirst(stalls || [], 4);
  const watching = typeof threshold === 'number';
  if (!error && (!stalls || (!watching && shown.length === 0))) return null;

  return (
    <section class="card alerts stalls" aria-label="Event-loop stalls">
      <div class="heading">
        <h2>Event-loop stalls</h2>
        {shown[0] && <span class="tag warn">{counted(stalls!.length, 'stall')}</span>}
      </div>
      {shown.map((stall) => (
        <Entry stall={stall} key={stall.id} />
      ))}
      {more}
      {shown[0] && !shown[0].stack && <p class="hint">{denial(caller, 'see the stacks')}</p>}
      {(error ?? shown.length === 0) && (
        <p class={`alert ${error ? '' : 'good'}`}>
          <Icon name={error ? 'info' : 'check'} />
          <span class="muted">
            {error?.message ??
              `The watchdog has found no block of ${formatNumber(threshold as number, 'milliseconds')} or more.`}
          </span>
        </p>
      )}
    </section>
  );
}

function Entry({ stall }: { stall: Listed }): VNode {
  const { time, duration, ongoing, fatal, stack = [] } = stall;
  const state = ongoing ? ' and ongoing' : fatal ? ' until it ended' : '';
  return (
    <div class={`alert ${state ? 'bad' : 'warn'}`}>
      <Icon name="alert" />
      <div>
        <b>
          Blocked for {formatNumber(duration, 'milliseconds')}
          {state}
        </b>{' '}
        {describePlace(stall)}
        <p class="hint">
          {formatDateTime(time)}, {describeProcess(stall)}
        </p>
        {stack.length > 0 && (
          <details>
            <summary>Stack</summary>
            <pre>{stack.map((frame) => `at ${describeFrame(frame)}`).join('\n')}</pre>
          </details>
        )}
      </div>
    </div>
  );
}
