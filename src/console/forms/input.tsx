import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

interface Props {
  id?: string;
  label?: string;
  text: string;
  onInput: (text: string) => void;
  choices?: string[] | undefined;
  /** Whether the choices end with one that turns them into a text field. */
  orOther?: boolean;
  placeholder?: string | undefined;
  secret?: boolean | undefined;
  readOnly?: boolean;
  /** The id of the element that says what is wrong. */
  faultId?: string | undefined;
}

/** One value as text. A textarea, because an input would drop line ends. Enter submits; Shift+Enter adds a line. */
export function Input({
  id,
  label,
  text,
  onInput,
  choices,
  orOther,
  placeholder,
  secret,
  readOnly,
  faultId,
}: Props): VNode {
  const [other, setOther] = useState(false);
  const area = useRef<HTMLTextAreaElement>(null);
  useLayoutEffect(() => {
    if (!other) return;
    area.current?.focus();
    area.current?.select();
  }, [other]);
  const common = {
    id,
    value: text,
    'aria-label': label,
    'aria-invalid': faultId ? true : undefined,
    'aria-describedby': faultId,
    onInput: (event: Event) => onInput((event.currentTarget as HTMLInputElement).value),
  };
  if (choices && !other && !readOnly && (text === '' || choices.includes(text))) {
    const choose = ({ value, selectedIndex, length }: HTMLSelectElement): void =>
      orOther && selectedIndex === length - 1 ? setOther(true) : onInput(value);
    return (
      <select
        {...common}
        onInput={(event) => choose(event.currentTarget)}
        class={text === '' ? 'unset' : undefined}
      >
        {!choices.includes('') && <option value="">{placeholder}</option>}
        {choices.map((choice) => (
          <option key={choice} value={choice}>
            {choice}
          </option>
        ))}
        {orOther && <option>other…</option>}
      </select>
    );
  }
  const typed = { ...common, placeholder, readOnly, spellcheck: false, autocapitalize: 'off' as const };
  // `new-password` keeps the browser from filling in the user's own login.
  if (secret) return <input {...typed} type="password" autocomplete="new-password" />;
  return (
    <textarea {...typed} ref={area} rows={Math.min(12, text.split('\n').length)} onKeyDown={submitOnEnter} />
  );
}

function submitOnEnter(event: KeyboardEvent): void {
  if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  (event.currentTarget as HTMLTextAreaElement).form?.requestSubmit();
}

export function Fault({ id, message }: { id: string; message: string | undefined }): VNode | null {
  return message ? (
    <p id={id} class="fault" role="alert">
      {message}
    </p>
  ) : null;
}
