import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { useAction } from '../agent/use-action';
import { Button } from './button';
import { Failure } from './notice';

interface Props {
  title: string;
  /** Buttons after "Cancel". With none, that button reads "Close". */
  actions?: ComponentChildren;
  onSubmit?: () => void;
  onClose: () => void;
  children: ComponentChildren;
}

/** Modal for as long as it is rendered. */
export function Dialog({ title, actions, onSubmit, onClose, children }: Props): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  const latestOnClose = useRef(onClose);
  latestOnClose.current = onClose;
  useLayoutEffect(() => {
    const element = dialog.current!;
    const opener = document.activeElement as HTMLElement | null;
    const dismissed = (): void => latestOnClose.current();
    element.addEventListener('close', dismissed);
    element.showModal();
    return () => {
      element.removeEventListener('close', dismissed);
      element.close();
      opener?.focus();
    };
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={id}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          onSubmit?.();
        }}
      >
        <h2 id={id}>{title}</h2>
        <div class="stack">{children}</div>
        <div class="actions">
          <Button onClick={onClose}>{actions ? 'Cancel' : 'Close'}</Button>
          {actions}
        </div>
      </form>
    </dialog>
  );
}

interface ConfirmProps extends Pick<Props, 'title' | 'onClose' | 'children'> {
  verb: string;
  danger?: boolean;
  /** The dialog closes once this is done, and shows its error otherwise. */
  onConfirm: () => Promise<void> | void;
}

export function Confirm({ verb, danger, onConfirm, children, ...props }: ConfirmProps): VNode {
  const { busy, error, run } = useAction();
  const confirm = async (): Promise<void> => {
    await onConfirm();
    props.onClose();
  };
  const button = (
    <Button look={danger ? 'danger' : 'primary'} submit busy={busy}>
      {verb}
    </Button>
  );
  return (
    <Dialog {...props} actions={button} onSubmit={() => run(confirm)}>
      {children}
      <Failure error={error} />
    </Dialog>
  );
}
