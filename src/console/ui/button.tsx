import type { ComponentChildren, VNode } from 'preact';
import { Icon, type IconName } from './icon';

interface Props {
  look?: 'primary' | 'danger' | 'quiet';
  icon?: IconName;
  /** The name for screen readers, where the content does not say it all. */
  label?: string;
  /** Why the button is disabled. It stays in reach of the keyboard, so that the reason can be heard. */
  denied?: string | undefined;
  busy?: boolean;
  pressed?: boolean;
  submit?: boolean;
  onClick?: () => void;
  children?: ComponentChildren;
}

export function Button({
  look,
  icon,
  label,
  denied,
  busy,
  pressed,
  submit,
  onClick,
  children,
}: Props): VNode {
  const disabled = Boolean(denied) || busy;
  return (
    <button
      type={submit ? 'submit' : 'button'}
      class={`button ${look ?? ''} ${children ? '' : 'square'}`}
      title={denied ?? (children ? undefined : label)}
      aria-label={label}
      aria-disabled={disabled || undefined}
      aria-pressed={pressed}
      onClick={(event) => (disabled ? event.preventDefault() : onClick?.())}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}
