import type { VNode } from 'preact';
import { useId, useMemo, useState } from 'preact/hooks';
import type { OperationInfo } from '../../client/browser';
import { MASK } from '../../secrets/mask';
import { violationsOf } from '../agent/failures';
import { denial } from '../agent/rights';
import { useAgent } from '../agent/live-agent';
import { useAction } from '../agent/use-action';
import { CopyAs } from '../forms/copy-as';
import { Fault, Input } from '../forms/input';
import { type Field, fieldAt, fieldsOf, readFields, type Texts } from '../forms/parameters';
import { choicesOf, describe } from '../forms/schema';
import type { Call } from '../forms/snippets';
import { Button } from '../ui/button';
import { Confirm } from '../ui/dialog';
import { formatNumber, formatTime } from '../ui/format';
import { Icon } from '../ui/icon';
import { Failure, Notice } from '../ui/notice';
import { Value } from '../ui/value';
import { markConfigSecrets } from './config-secrets';

interface Props {
  mbean: string;
  operation: OperationInfo;
  overloaded: boolean;
}

const IMPACTS = { INFO: 'reads', ACTION: 'changes', ACTION_INFO: 'changes', UNKNOWN: 'may change' };

export function Operation(props: Props): VNode {
  const { name, description, signature, impact, allowed } = props.operation;
  const [open, setOpen] = useState(false);
  const parameters = `(${signature.map((each) => each.name + (each.optional ? '?' : '')).join(', ')})`;
  return (
    <div class="operation" role="group" aria-label={name + parameters}>
      <button type="button" class="fold" aria-expanded={open} onClick={() => setOpen(!open)}>
        <Icon name="chevron" />
        <span class="about">
          <span class="name">
            {name}
            <wbr />
            <span class="muted">{parameters}</span>
          </span>
          <span class="muted">{description}</span>
        </span>
        {!allowed && <Icon name="lock" />}
        <span class={`tag ${impact === 'INFO' ? '' : 'warn'}`}>{IMPACTS[impact]}</span>
      </button>
      {open && <OperationForm {...props} />}
    </div>
  );
}

function OperationForm({ mbean, operation, overloaded }: Props): VNode {
  const { client, caller } = useAgent();
  const { name, signature, impact, allowed, returnType, descriptor } = operation;
  const fields = useMemo(() => fieldsOf(signature), [signature]);
  const [texts, setTexts] = useState<Texts>(new Map());
  const [unread, setUnread] = useState<Texts>(new Map());
  const [asking, setAsking] = useState<{ to: 'confirm' | 'copy'; call: Call } | undefined>(undefined);
  const [result, setResult] = useState<{ value: unknown; time: number; took: number } | undefined>(undefined);
  const { busy, error, run, clear } = useAction();
  const denied = allowed ? undefined : denial(caller, `call ${name}`);

  function withCall(use: (call: Call) => void): void {
    const { args, faults } = readFields(fields, texts);
    setUnread(faults);
    clear();
    const types = overloaded ? signature.map(({ type }) => type) : undefined;
    if (faults.size === 0) use({ verb: 'invoke', mbean, member: name, args, signature: types });
  }

  function invoke(call: Call): void {
    setResult(undefined);
    run(async () => {
      const start = performance.now();
      const value = await client.invoke(
        mbean,
        name,
        call.args.map((arg) => arg.value ?? null),
        call.signature,
      );
      setResult({ value, time: Date.now(), took: performance.now() - start });
    });
  }

  function copy(call: Call): void {
    run(async () => setAsking({ to: 'copy', call: await markConfigSecrets(client, call) }));
  }

  function submit(event: Event): void {
    event.preventDefault();
    if (!denied && !busy)
      withCall((call) => (impact === 'INFO' ? invoke(call) : setAsking({ to: 'confirm', call })));
  }

  const faults = new Map(unread);
  const violations = violationsOf(error);
  for (const { path, message } of violations) {
    const at = fieldAt(fields, path)?.path;
    if (at) faults.set(at, faults.has(at) ? `${faults.get(at)}; ${message}` : message);
  }
  const allPlaced = violations.length > 0 && violations.every(({ path }) => fieldAt(fields, path));
  const close = (): void => setAsking(undefined);
  return (
    <div class="operation-body stack">
      <form class="stack" onSubmit={submit}>
        {fields.map((field) => (
          <Parameter
            key={field.path}
            field={field}
            texts={texts}
            faults={faults}
            onInput={(path, text) => setTexts((old) => new Map(old).set(path, text))}
          />
        ))}
        {denied && <Notice tone="locked">{denied}</Notice>}
        <div class="actions">
          <Button look="primary" icon="play" submit busy={busy} denied={denied}>
            Run
          </Button>
          <Button look="quiet" icon="copy" onClick={() => withCall(copy)}>
            Copy as…
          </Button>
        </div>
      </form>
      {!allPlaced && <Failure error={error} />}
      <div role="status" class="outcome">
        {result && (
          <div class="result">
            <p class="hint">
              <Icon name="check" /> Done at {formatTime(result.time)}, in{' '}
              {formatNumber(result.took, 'milliseconds')}
            </p>
            {returnType !== 'void' && <Value value={result.value} units={descriptor.units} open />}
          </div>
        )}
      </div>
      {asking?.to === 'copy' && <CopyAs call={asking.call} onClose={close} />}
      {asking?.to === 'confirm' && (
        <Confirm
          title={`Run ${name}?`}
          verb={`Run ${name}`}
          onConfirm={() => invoke(asking.call)}
          onClose={close}
        >
          <p>
            This {IMPACTS[impact]} <code>{mbean}</code> in the running process.
          </p>
          {asking.call.args.length > 0 && (
            <dl class="result arguments">
              {asking.call.args.map((arg) => (
                <div key={arg.name}>
                  <dt>{arg.name}</dt>
                  <dd>
                    <Value value={arg.secret && arg.value ? MASK : arg.value} open />
                  </dd>
                </div>
              ))}
            </dl>
          )}
        </Confirm>
      )}
    </div>
  );
}

interface ParameterProps {
  field: Field;
  texts: Texts;
  faults: Texts;
  onInput: (path: string, text: string) => void;
}

function Parameter(props: ParameterProps): VNode {
  const { field, texts, faults, onInput } = props;
  const { path, name, description, schema, optional, secret, parts } = field;
  const id = useId();
  const fault = <Fault id={`${id}-fault`} message={faults.get(path)} />;
  if (parts.length > 0) {
    return (
      <fieldset class="stack">
        <legend class="name">{name}</legend>
        {description && <p class="hint">{description}</p>}
        {parts.map((part) => (
          <Parameter key={part.path} {...props} field={part} />
        ))}
        {fault}
      </fieldset>
    );
  }
  return (
    <div class="field">
      <label class="name" for={id}>
        {name}
      </label>
      <div>
        <Input
          id={id}
          text={texts.get(path) ?? ''}
          onInput={(text) => onInput(path, text)}
          choices={choicesOf(schema)}
          placeholder={optional ? 'optional' : schema.type === 'array' ? 'a, b or ["a", "b"]' : undefined}
          secret={secret}
          faultId={faults.has(path) ? `${id}-fault` : undefined}
        />
        {fault}
        <p class="hint">{[description, describe(schema)].filter(Boolean).join(' · ')}</p>
      </div>
    </div>
  );
}
