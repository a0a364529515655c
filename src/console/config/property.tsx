import type { VNode } from 'preact';
import { useId, useRef } from 'preact/hooks';
import type { Configuration, JsonSchema } from '../../client/browser';
import { MASK } from '../../secrets/mask';
import { Fault, Input } from '../forms/input';
import { choicesOf, describe } from '../forms/schema';
import { Button } from '../ui/button';
import { Value } from '../ui/value';
import { Comment } from './comment';
import type { KeyChange } from './drafts';
import { displayOf, fieldTextOf, needsJson, own } from './values';

interface Props {
  name: string;
  live: Configuration | undefined;
  schema: JsonSchema | undefined;
  comment: string | undefined;
  required: boolean;
  edit: KeyChange | undefined;
  conflict: boolean;
  fault: string | undefined;
  readOnly: boolean;
  onChange: (edit: KeyChange | undefined) => void;
}

/** One key: its raw value to edit, what that resolves to, and a conflict if there is one. */
export function Property({
  name,
  live,
  schema,
  comment,
  required,
  edit,
  conflict,
  fault,
  readOnly,
  onChange,
}: Props): VNode {
  const faultId = useId();
  const row = useRef<HTMLDivElement>(null);
  const raw = own(live?.raw, name);
  const resolved = own(live?.properties, name);
  const present = { base: raw, revision: live?.revision ?? '' };
  const removed = edit?.text === null;
  const text = edit?.text ?? fieldTextOf(raw);

  function type(typed: string): void {
    // A key that was added by name stays while its value is empty; one that the schema offers goes back to unset.
    const unchanged = typed === fieldTextOf(raw) && (raw !== undefined || schema !== undefined);
    onChange(unchanged ? undefined : { ...(edit ?? present), text: typed });
  }

  function resolve(kept: KeyChange | undefined): void {
    row.current?.querySelector<HTMLElement>('textarea, select')?.focus();
    onChange(kept);
  }

  function placeholder(): string {
    if (raw === MASK) return readOnly ? MASK : `${MASK} hidden; type to replace`;
    if (raw !== undefined || (edit && !schema)) return 'empty';
    return schema?.default === undefined ? 'not set' : `default: ${displayOf(schema.default)}`;
  }

  const hint = [
    schema && describe(schema),
    required && 'required',
    needsJson((edit ?? present).base) && 'edit as JSON',
  ].filter(Boolean);
  return (
    <div
      class={`property ${conflict ? 'conflicting' : edit ? 'edited' : ''} ${removed ? 'removed' : ''}`}
      ref={row}
      role="group"
      aria-label={name}
    >
      <div class="about">
        <span class="name">{name}</span>{' '}
        {edit && <span class="tag accent">{removed ? 'removed' : raw === undefined ? 'new' : 'edited'}</span>}
        {schema?.description && <p class="muted">{schema.description}</p>}
      </div>
      <div class="content">
        <Input
          label={`Value of ${name}`}
          text={text}
          onInput={type}
          // A placeholder's field stays a text field, even while its text happens to be a choice.
          choices={
            schema && (raw === undefined || choicesOf(schema)?.includes(fieldTextOf(raw)))
              ? choicesOf(schema)
              : undefined
          }
          orOther
          placeholder={placeholder()}
          readOnly={readOnly || removed}
          faultId={fault && faultId}
        />
        <Fault id={faultId} message={fault} />
        {!edit && JSON.stringify(resolved) !== JSON.stringify(raw) && (
          <p class="resolved">
            <span class="muted">Resolves to</span> <Value value={displayOf(resolved)} />
          </p>
        )}
        {hint.length > 0 && <p class="hint">{hint.join(', ')}</p>}
        {conflict && edit && (
          <div class="conflict" role="alert">
            <p>
              <b>Conflict.</b> Meanwhile this key was {raw === undefined ? 'removed' : 'changed to '}
              {raw !== undefined && <Value value={displayOf(raw)} />}
            </p>
            <div class="actions">
              <Button onClick={() => resolve({ ...present, text: edit.text })}>Keep mine</Button>
              <Button onClick={() => resolve(undefined)}>Take theirs</Button>
            </div>
          </div>
        )}
        {comment && <Comment name={name} text={comment} />}
      </div>
      <div class="controls">
        {(edit ?? (!readOnly && raw !== undefined)) && (
          <Button
            look="quiet"
            icon={edit ? 'undo' : 'trash'}
            label={edit ? `Undo the change to ${name}` : `Remove ${name}`}
            onClick={() => onChange(edit ? undefined : { ...present, text: null })}
          />
        )}
      </div>
    </div>
  );
}
