import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { DiagnosticsMBean } from '../../client/diagnostics-mbean';
import { useAction } from '../agent/use-action';
import { Button } from '../ui/button';
import { formatNumber } from '../ui/format';
import { Failure } from '../ui/notice';

const SECONDS = [5, 15, 30, 60, 300, 600];
const TICK = 100;

type Start = 'startCpuProfile' | 'startAllocationProfile';

interface Props {
  diagnostics: DiagnosticsMBean;
  /** Why the caller may not use an operation, if so. */
  denied: (operation: Start) => string | undefined;
  onRecorded: (name: string) => void;
}

/** Takes a profile. If the page is left meanwhile, the agent samples to the end and keeps the file. */
export function Recorder({ diagnostics, denied, onRecorded }: Props): VNode {
  const [seconds, setSeconds] = useState(SECONDS[0]!);
  const [share, setShare] = useState(0);
  const { busy, error, run } = useAction();
  const wish = useRef<'sample' | 'stop' | 'leave'>('sample');
  useEffect(() => () => void (wish.current = 'leave'), []);

  async function record(start: Start): Promise<void> {
    const wants = (what: typeof wish.current): boolean => wish.current === what;
    wish.current = 'sample';
    setShare(0);
    const name = await diagnostics[start](seconds);
    const began = performance.now();
    for (let done = 0; done < 1 && wants('sample'); done = (performance.now() - began) / 1000 / seconds) {
      setShare(done);
      await new Promise((resolve) => setTimeout(resolve, TICK));
    }
    if (!wants('leave')) await diagnostics.finish(name);
    if (!wants('leave')) onRecorded(name);
  }

  return (
    <>
      <div class="actions recorder">
        <Button
          look="primary"
          icon="flame"
          busy={busy}
          denied={denied('startCpuProfile')}
          onClick={() => run(() => record('startCpuProfile'))}
        >
          Profile CPU
        </Button>
        <Button
          icon="box"
          busy={busy}
          denied={denied('startAllocationProfile')}
          onClick={() => run(() => record('startAllocationProfile'))}
        >
          Profile allocations
        </Button>
        <select
          aria-label="Duration"
          value={seconds}
          disabled={busy}
          onChange={(event) => setSeconds(Number(event.currentTarget.value))}
        >
          {SECONDS.map((each) => (
            <option key={each} value={each}>
              {each < 60 ? formatNumber(each, 'seconds') : `${each / 60} min`}
            </option>
          ))}
        </select>
        {busy && <progress aria-label="Sampling" value={share} />}
        {busy && <Button onClick={() => (wish.current = 'stop')}>Stop now</Button>}
      </div>
      <Failure error={error} />
    </>
  );
}
