import { h } from './dom.js';
import './theme.css';

const SYSTEM_IS_DARK = matchMedia('(prefers-color-scheme: dark)');
const listeners: (() => void)[] = [];

function isDark(): boolean {
  const chosen = document.documentElement.dataset.theme;
  return chosen ? chosen === 'dark' : SYSTEM_IS_DARK.matches;
}

/** For a canvas, which has to be painted again. What is styled by `var(--…)` follows by itself. */
export function onThemeChange(listener: () => void): void {
  listeners.push(listener);
  SYSTEM_IS_DARK.addEventListener('change', listener);
}

/** A page follows the system's theme until this is pressed. */
export function themeButton(): HTMLButtonElement {
  const label = (): string => (isDark() ? 'Light theme' : 'Dark theme');
  const toggle = (): void => {
    document.documentElement.dataset.theme = isDark() ? 'light' : 'dark';
    for (const listener of listeners) listener();
  };
  const button = h('button', { type: 'button', class: 'theme', onclick: toggle }, label());
  onThemeChange(() => (button.textContent = label()));
  return button;
}
