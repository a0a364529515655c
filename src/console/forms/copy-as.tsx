import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { useAgent } from '../agent/live-agent';
import { pathOfWorker, useWorkers } from '../agent/workers';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { asCommand, asCurl, asJsonRpc, type Call, type Target, variableOf } from './snippets';

const LOGIN_HINTS = {
  token: 'The token is not included: the shell takes it from MBEAN_TOKEN.',
  password: 'Your password is not included: the shell takes it from MBEAN_PASSWORD.',
  none: 'This agent asks for no login.',
};

export function CopyAs({ call, onClose }: { call: Call; onClose: () => void }): VNode | null {
  const { caller, loginKind } = useAgent();
  const group = useWorkers();
  if (!group) return null;
  // A group's own URL leads to whichever process holds the port by then.
  const path = group.Worker ? pathOfWorker(group.Worker) : '';
  const target: Target = {
    url: new URL(`${path}rpc`, location.href).href.replace(/\/\/[^/]*@/, '//'),
    login: ({ token: 'token', password: { user: caller.user }, none: undefined } as const)[loginKind],
  };
  const secrets = call.args.filter(({ secret, value }) => secret && value !== undefined);
  return (
    <Dialog title={`Copy as: ${call.verb} ${call.member}`} onClose={onClose}>
      <Snippet title="mbean command" text={asCommand(call, target)} />
      <Snippet title="curl" text={asCurl(call, target)} />
      <Snippet title="JSON-RPC" text={asJsonRpc(call)} />
      <p class="muted">
        {LOGIN_HINTS[loginKind]}
        {secrets.map(
          (arg) =>
            ` ${arg.name} is secret: set ${variableOf(arg)} to it or, for curl, ${variableOf(arg)}_JSON to its JSON.`,
        )}
      </p>
    </Dialog>
  );
}

function Snippet({ title, text }: { title: string; text: string | undefined }): VNode {
  const code = useRef<HTMLPreElement>(null);
  const [copied, setCopied] = useState(false);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text!);
      setCopied(true);
    } catch {
      // A page on plain HTTP has no clipboard API. If this fails too, the text is at least selected.
      getSelection()?.selectAllChildren(code.current!);
      setCopied(document.execCommand('copy'));
    }
    setTimeout(() => setCopied(false), 2000);
  }
  return (
    <div class="snippet" role="group" aria-label={title}>
      <div class="heading">
        <h3>{title}</h3>
        {text && (
          <Button look="quiet" icon={copied ? 'check' : 'copy'} onClick={() => void copy()}>
            <span aria-live="polite">{copied ? 'Copied' : 'Copy'}</span>
          </Button>
        )}
      </div>
      {text ? (
        <pre ref={code}>{text}</pre>
      ) : (
        <p class="muted">
          A command line cannot leave out an argument before another, nor hold a NUL or half a character.
        </p>
      )}
    </div>
  );
}
