import type { VNode } from 'preact';
import { Button } from '../ui/button';
import { recall, remember } from './storage';

const systemTheme = (): string => (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light');

export function applyTheme(theme = recall('localStorage', 'theme')): void {
  document.documentElement.dataset.theme = theme ?? '';
}

/** Switching back to the system's theme means following the system again. */
function switchTheme(): void {
  const next = (document.documentElement.dataset.theme || systemTheme()) === 'dark' ? 'light' : 'dark';
  const choice = next === systemTheme() ? undefined : next;
  remember('localStorage', 'theme', choice);
  applyTheme(choice);
}

export function ThemeSwitch(): VNode {
  return <Button look="quiet" icon="theme" label="Switch between light and dark" onClick={switchTheme} />;
}
