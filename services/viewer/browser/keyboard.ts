import { h } from '../../page/browser/dom.js';

export interface Shortcut {
  /** Values of `KeyboardEvent.key`; letters in lower case. */
  readonly keys: readonly string[];
  readonly name: string;
  readonly does: string;
  act(): void;
}

/** Single-key shortcuts, and the dialog that lists them. A key that the focused control uses is left to it. */
export class Keyboard {
  readonly help: HTMLDialogElement;
  private isPointing = false;

  constructor(private readonly shortcuts: readonly Shortcut[]) {
    const rows = shortcuts.map(({ name, does }) => h('tr', {}, h('td', {}, h('kbd', {}, name)), h('td', {}, does)));
    this.help = h(
      'dialog',
      { class: 'panel', 'aria-label': 'Keys' },
      h('h2', {}, 'Keys'),
      h('table', {}, ...rows),
      h('p', { class: 'muted' }, 'Tab reaches every actor and control, and Enter chooses it.'),
      h('form', { method: 'dialog', class: 'bar' }, h('button', {}, 'Close')),
    );
    document.addEventListener('keydown', (event) => this.press(event));
    document.addEventListener('pointerdown', () => (this.isPointing = true));
    // A menu that was used with the mouse gives the keys back.
    document.addEventListener('change', ({ target }) => {
      if (this.isPointing && target instanceof HTMLSelectElement && !target.closest('dialog')) target.blur();
    });
    // After a click of the mouse, Space should still play or pause, and not press that control again.
    document.addEventListener(
      'click',
      ({ detail, target }) => {
        const control = (target as Element).closest<HTMLElement>('button, summary, [role=button], [type=checkbox]');
        if (detail > 0 && !control?.closest('dialog')) control?.blur();
      },
      { capture: true },
    );
  }

  private press(event: KeyboardEvent): void {
    const target = event.target as HTMLElement;
    this.isPointing = false;
    if (event.defaultPrevented || event.metaKey || event.ctrlKey !== event.altKey || target.closest('dialog')) return;
    // A menu needs only the up and down arrows.
    const isSideways = event.key === 'ArrowLeft' || event.key === 'ArrowRight';
    if (target.matches('input:not([type=checkbox])') || (target.matches('select') && !isSideways)) {
      if (event.key !== 'Escape') return;
      // A search field would empty itself, and not say so.
      event.preventDefault();
      target.blur();
      return;
    }
    if (event.key === ' ' && target.matches('button, input, summary')) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const shortcut = this.shortcuts.find(({ keys }) => keys.includes(key));
    if (!shortcut) return;
    event.preventDefault();
    shortcut.act();
  }
}
