import type { VNode } from 'preact';
import { Signal } from '../agent/signal';
import { Button } from './button';
import { recall, remember } from './storage';

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
const systemTheme = (): string => (prefersDark.matches ? 'dark' : 'light');

/** For what CSS cannot recolour. */
export const themeChanged = new Signal();
prefersDark.addEventListener('change', () => themeChanged.raise());

export function applyTheme(theme = recall('localStorage', 'theme')): void {
  document.documentElement.dataset.theme = theme ?? '';
  themeChanged.raise();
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
