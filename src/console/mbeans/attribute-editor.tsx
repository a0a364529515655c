import type { VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { AttributeInfo } from '../../client/browser';
import { MASK } from '../../secrets/mask';
import { holdsMask, MASK_FAULT, masksFit } from '../../secrets/write-back';
import { violationsOf } from '../agent/failures';
import { useAgent } from '../agent/live-agent';
import { useAction } from '../agent/use-action';
import { CopyAs } from '../forms/copy-as';
import { Fault, Input } from '../forms/input';
import { choicesOf, describe, hasCarriageReturn, jsonOf, textOf, valueOf } from '../forms/schema';
import { type Call, markSecrets } from '../forms/snippets';
import { Button } from '../ui/button';

interface Props {
  mbean: string;
  attribute: AttributeInfo;
  /** Undefined if it cannot be read. */
  current: unknown;
  onDone: () => void;
}

/** Edits in place. The value is taken once, so that a refresh never disturbs the typing. */
export function AttributeEditor({
  mbean,
  attribute: { name, schema, descriptor },
  current,
  onDone,
}: Props): VNode {
  const { client } = useAgent();
  const [shown] = useState(current);
  const unseen = shown === MASK || shown === undefined;
  const asJson = hasCarriageReturn(shown);
  const [text, setText] = useState(
    unseen || shown === null ? '' : asJson ? JSON.stringify(shown) : textOf(shown, schema, 2),
  );
  const [call, setCall] = useState<Call | undefined>(undefined);
  const { busy, error, run } = useAction();
  const form = useRef<HTMLFormElement>(null);
  const faultId = useId();
  useLayoutEffect(() => form.current!.querySelector<HTMLElement>('textarea, input, select')!.focus(), []);

  function entered(): unknown {
    if (unseen && text === '')
      throw new Error('Enter the new value. The present one is hidden, and stays until then.');
    const value = asJson ? jsonOf(text) : valueOf(text, schema);
    if (!masksFit(value, shown)) throw new Error(MASK_FAULT);
    return value;
  }

  function save(event: Event): void {
    event.preventDefault();
    run(async () => {
      await client.setAttribute(mbean, name, entered());
      onDone();
    });
  }

  const secret = descriptor.secret || shown === MASK;
  // An admin who ran a copy with a mask inside would write that mask.
  const copy = async (): Promise<void> =>
    setCall({
      verb: 'set',
      mbean,
      member: name,
      args: markSecrets([{ name, schema, secret: secret || holdsMask(shown), value: entered() }]),
    });
  const fault =
    violationsOf(error)
      .map(({ message }) => message)
      .join('; ') || error?.message;
  return (
    <>
      <form
        class="inline-editor"
        ref={form}
        onSubmit={save}
        onKeyDown={({ key }) => key === 'Escape' && onDone()}
      >
        <Input
          label={`New value of ${name}`}
          text={text}
          onInput={setText}
          choices={choicesOf(schema)}
          secret={secret && !text.includes('\n')}
          faultId={fault && faultId}
        />
        <Fault id={faultId} message={fault} />
        <p class="hint">
          {[describe(schema), descriptor.units && `in ${descriptor.units}`, asJson && 'edit as JSON']
            .filter(Boolean)
            .join(', ')}
        </p>
        <div class="actions">
          <Button look="primary" submit busy={busy}>
            Save
          </Button>
          <Button onClick={onDone}>Cancel</Button>
          <Button look="quiet" onClick={() => run(copy)}>
            Copy as…
          </Button>
        </div>
      </form>
      {call && <CopyAs call={call} onClose={() => setCall(undefined)} />}
    </>
  );
}
