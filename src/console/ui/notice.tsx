import type { ComponentChildren, VNode } from 'preact';
import { Icon, type IconName } from './icon';

const ICONS = { bad: 'alert', warn: 'alert', good: 'check', info: 'info', locked: 'lock' } as const;

export function Notice({ tone, children }: { tone: keyof typeof ICONS; children: ComponentChildren }): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon name={ICONS[tone]} />
      <div>{children}</div>
    </div>
  );
}

export function Failure({ error }: { error: Error | undefined }): VNode | null {
  return error ? <Notice tone="bad">{error.message}</Notice> : null;
}

interface EmptyProps {
  icon: IconName;
  title: string;
  /** Of the heading. */
  level?: 1 | 2;
  children?: ComponentChildren;
}

/** Stands where there is nothing to show, and says what would fill the place. */
export function Empty({ icon, title, level = 2, children }: EmptyProps): VNode {
  const Heading = `h${level}` as const;
  return (
    <div class="empty">
      <Icon name={icon} />
      <Heading>{title}</Heading>
      <p>{children}</p>
    </div>
  );
}
