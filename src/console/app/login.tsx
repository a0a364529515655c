import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Credentials } from '../../protocol/methods';
import { Button } from '../ui/button';
import { Notice } from '../ui/notice';

interface Props {
  message: string | undefined;
  onSubmit: (credentials: Credentials) => Promise<void>;
}

export function Login({ message, onSubmit }: Props): VNode {
  const [byToken, setByToken] = useState(false);
  const [busy, setBusy] = useState(false);
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => {
    document.title = 'Log in · mbean';
    form.current?.querySelector('input')?.focus();
  }, [byToken]);

  function submit(event: Event): void {
    event.preventDefault();
    if (busy) return;
    const {
      token = '',
      user = '',
      password = '',
    } = Object.fromEntries(new FormData(form.current!)) as Record<string, string>;
    setBusy(true);
    void onSubmit(byToken ? { token: token.trim() } : { user, password }).finally(() => setBusy(false));
  }

  return (
    <main class="login">
      <form class="card" ref={form} onSubmit={submit}>
        <img src="console.svg" alt="" width="36" height="36" />
        <header>
          <h1>Log in to the agent</h1>
          <p class="muted">{location.host + location.pathname.replace(/\/$/, '')}</p>
        </header>
        {message && !busy && <Notice tone="bad">{message}</Notice>}
        {byToken ? (
          <label key="token">
            Token
            <input name="token" type="password" autocomplete="off" required />
          </label>
        ) : (
          <>
            <label>
              User
              <input name="user" type="text" autocomplete="username" autocapitalize="off" required />
            </label>
            <label>
              Password
              <input name="password" type="password" autocomplete="current-password" required />
            </label>
          </>
        )}
        <Button look="primary" submit busy={busy}>
          Log in
        </Button>
        <Button look="quiet" onClick={() => setByToken(!byToken)}>
          {byToken ? 'Use a password' : 'Use a token'}
        </Button>
      </form>
      <p class="muted">
        <code>mbean token</code> prints the token, and <code>mbean user add</code> adds a user.
      </p>
    </main>
  );
}
