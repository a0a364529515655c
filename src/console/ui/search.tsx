import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { amend, type Route } from './route';
import { Icon } from './icon';

interface Props {
  label: string;
  placeholder: string;
  value: string;
  onInput: (text: string) => void;
  /** Whether `/` moves the focus here. */
  main?: boolean;
}

/** The words of a search, in lower case. A match has all of them. */
export function termsOf(text: string): string[] {
  return text.toLowerCase().split(/\s+/).filter(Boolean);
}

/** A page's own search, whose text lives in the URL. */
export function PageSearch({ route, ...texts }: { route: Route; label: string; placeholder: string }): VNode {
  return <Search main {...texts} value={route.q ?? ''} onInput={(q) => amend({ ...route, q })} />;
}

export function Search({ label, placeholder, value, onInput, main }: Props): VNode {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (!main) return;
    const jump = (event: KeyboardEvent): void => {
      if (event.key !== '/' || (event.target as Element).closest('input, textarea, select, dialog')) return;
      event.preventDefault();
      input.current?.focus();
      input.current?.select();
    };
    addEventListener('keydown', jump);
    return () => removeEventListener('keydown', jump);
  }, [main]);
  const toList = (event: KeyboardEvent): void => {
    if (event.key !== 'ArrowDown') return;
    event.preventDefault();
    input.current?.closest('.side')?.querySelector<HTMLElement>('.rows')?.focus();
  };
  return (
    <div class="search">
      <Icon name="search" />
      <input
        ref={input}
        type="search"
        aria-label={label}
        placeholder={placeholder}
        value={value}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        onInput={(event) => onInput(event.currentTarget.value)}
        onKeyDown={toList}
      />
    </div>
  );
}
