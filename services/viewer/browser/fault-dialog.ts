import { fill, h, setText } from '../../page/browser/dom.js';
import type { Command, Setup } from '../protocol.js';

const MAX_CHOICES = 5000;

/** Asks for a fault, with the keys that a scenario would give it. */
export class FaultDialog {
  readonly element: HTMLDialogElement;
  private readonly type = h('select', { name: 'type', onchange: () => this.showFields() });
  private readonly description = h('small', { class: 'muted' });
  private readonly fields = h('div', { class: 'fields' });
  private readonly error = h('p', { class: 'alert', role: 'alert' });
  private setup: Setup | undefined;
  private actor: string | null = null;
  /** A fault has been sent, and not yet answered. */
  private isSent = false;

  constructor(send: (command: Command) => void) {
    const submit = (event: SubmitEvent): void => {
      event.preventDefault();
      if (this.isSent) return;
      this.isSent = true;
      const entries = [...new FormData(event.target as HTMLFormElement)];
      send({ type: 'fault', keys: Object.fromEntries(entries.map(([key, value]) => [key, String(value)])) });
    };
    this.element = h(
      'dialog',
      { class: 'panel fault', 'aria-label': 'Inject a fault' },
      h(
        'form',
        { onsubmit: submit },
        h('h2', {}, 'Inject a fault, from now'),
        h('label', {}, h('span', {}, 'type'), this.type, this.description),
        this.fields,
        this.error,
        h(
          'div',
          { class: 'bar' },
          h('button', { class: 'primary' }, 'Inject'),
          h('button', { type: 'button', onclick: () => this.element.close() }, 'Cancel'),
        ),
      ),
    );
  }

  setUp(setup: Setup): void {
    this.setup = setup;
    const labelOf = (type: string, targetKey: string): string =>
      setup.faults.filter((form) => form.type === type).length > 1 ? `${type} (${targetKey})` : type;
    fill(
      this.type,
      ...setup.faults.map(({ type, targetKey }) => h('option', { value: type }, labelOf(type, targetKey))),
    );
  }

  /** `actor` is offered first, where it can suffer the fault. */
  open(actor: string | null): void {
    this.actor = actor;
    this.showFields();
    this.element.showModal();
  }

  answer(error: string | null): void {
    this.isSent = false;
    setText(this.error, error ?? '');
    if (error === null) this.element.close();
  }

  private showFields(): void {
    if (!this.setup) return;
    const { faults, outline } = this.setup;
    const { description, targetKey, targetTypes, fields } = faults[this.type.selectedIndex];
    const targets = [...outline.hosts, ...outline.controllers, ...outline.drives]
      .filter(({ type }) => targetTypes.includes(type))
      .slice(0, MAX_CHOICES)
      .map(({ name }) => h('option', { selected: name === this.actor }, name));
    setText(this.description, description);
    setText(this.error, '');
    fill(
      this.fields,
      h('label', {}, h('span', {}, targetKey), h('select', { name: targetKey }, ...targets)),
      ...fields.map(({ key, hint, example }) =>
        h(
          'label',
          {},
          h('span', {}, key),
          h('input', { name: key, value: example, maxlength: 1000, autocomplete: 'off' }),
          h('small', { class: 'muted' }, hint),
        ),
      ),
    );
  }
}
