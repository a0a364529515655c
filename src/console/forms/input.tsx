import type { VNode } from 'preact';

interface Props {
  id?: string;
  label?: string;
  text: string;
  onInput: (text: string) => void;
  choices?: string[] | undefined;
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
  placeholder,
  secret,
  readOnly,
  faultId,
}: Props): VNode {
  const common = {
    id,
    value: text,
    'aria-label': label,
    'aria-invalid': faultId ? true : undefined,
    'aria-describedby': faultId,
    onInput: (event: Event) => onInput((event.currentTarget as HTMLInputElement).value),
  };
  if (choices && !readOnly && (text === '' || choices.includes(text))) {
    return (
      <select {...common} class={text === '' ? 'unset' : undefined}>
        {!choices.includes('') && <option value="">{placeholder}</option>}
        {choices.map((choice) => (
          <option key={choice} value={choice}>
            {choice}
          </option>
        ))}
      </select>
    );
  }
  const typed = { ...common, placeholder, readOnly, spellcheck: false, autocapitalize: 'off' as const };
  // `new-password` keeps the browser from filling in the user's own login.
  if (secret) return <input {...typed} type="password" autocomplete="new-password" />;
  return <textarea {...typed} rows={Math.min(12, text.split('\n').length)} onKeyDown={submitOnEnter} />;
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
