import { fill, h, setText } from '../../page/browser/dom.js';
import { themeButton } from '../../page/browser/theme.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { count } from '../../../shared/text/numbers.js';
import type { Command, Frame, Setup, Speed } from '../protocol.js';
import { clockTime, speedInWords } from './words.js';

const SPEEDS: readonly Speed[] = [1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 10, 'max'];
const STATUSES = { playing: 'Playing', 'fast-forward': 'Running ahead', paused: 'Paused', over: 'Ended' };

function button(text: string, title: string, onclick: () => void, className?: string): HTMLButtonElement {
  return h('button', { type: 'button', title, onclick, class: className }, text);
}

/** The clock, and all that moves it. */
export class Controls {
  readonly element: HTMLElement;
  readonly play = button('Pause', 'Play or pause (Space)', () => this.togglePlay(), 'primary play');
  readonly step = button('Step', 'To the next message that the filter lets through (→)', () =>
    this.ask({ type: 'step' }),
  );
  readonly restart = button('Restart', 'Back to time 0 (R)', () => this.ask({ type: 'go-to', time: '0' }));
  readonly time = h('input', { name: 'time', size: 7, maxlength: 64, placeholder: '250ms', autocomplete: 'off' });
  readonly fault: HTMLButtonElement;
  readonly theme = themeButton();
  private readonly title = h('span', { class: 'title' });
  private readonly clock = h('span', { class: 'clock mono' });
  private readonly end = h('span', { class: 'muted' });
  private readonly status = h('span', { class: 'status', role: 'status' }, 'Connecting…');
  private readonly remark = h('span', { class: 'remark', role: 'status' });
  private readonly error = h('span', { class: 'alert', role: 'alert' });
  private readonly tally = h('span', { class: 'muted tally' });
  private readonly progress = h('progress', { value: 0, 'aria-label': 'Share of the run that is done' });
  private readonly speed = h('select', { name: 'speed', onchange: () => this.changeSpeed(0) });
  private readonly stop = h('input', {
    type: 'checkbox',
    onchange: () => this.ask({ type: 'stop-at-violation', isOn: this.stop.checked }),
  });
  private readonly stopLabel = h('label', {}, this.stop, ' Stop at a violation');
  private readonly buttons: HTMLFieldSetElement;
  private speeds = SPEEDS;
  private shown: Frame | undefined;
  private endNs: number | null = null;

  constructor(
    private readonly send: (command: Command) => void,
    open: Readonly<Record<'fault' | 'help', () => void>>,
  ) {
    this.fault = button('Inject a fault…', 'Break something, from now (F)', open.fault);
    const goTo = (event: Event): void => {
      event.preventDefault();
      this.ask({ type: 'go-to', time: this.time.value });
    };
    this.buttons = h(
      'fieldset',
      { class: 'bar', 'aria-label': 'Controls' },
      this.play,
      this.step,
      this.restart,
      h('label', {}, 'Speed ', this.speed),
      h('form', { onsubmit: goTo }, h('label', {}, 'Go to ', this.time)),
      this.stopLabel,
      this.fault,
    );
    const name = h('h1', {}, 'Spindle ', this.title);
    const extras = h('div', { class: 'bar extras' }, this.theme, button('Keys', 'Keyboard shortcuts (?)', open.help));
    this.element = h(
      'header',
      {},
      h('div', { class: 'bar' }, name, this.status, this.remark, this.error, this.tally, this.clock, this.end),
      h('div', { class: 'bar' }, this.buttons, extras),
      this.progress,
    );
  }

  setUp({ kind, title, endNs, faults }: Setup): void {
    this.endNs = endNs;
    setText(this.title, (this.title.title = title));
    setText(this.end, endNs === null ? 'virtual time' : `of ${formatDuration(endNs)}, virtual time`);
    this.progress.style.visibility = endNs === null ? 'hidden' : '';
    this.restart.hidden = this.restart.disabled = kind === 'nats';
    this.fault.hidden = this.fault.disabled = faults.length === 0;
    this.stopLabel.hidden = kind !== 'scenario';
  }

  draw(frame: Frame): void {
    const { nowNs, status, remark, speed, achievedSpeed, stopsAtViolation, messages } = frame;
    setText(this.clock, clockTime(nowNs));
    setText(this.status, STATUSES[status]);
    setText(this.remark, (this.remark.title = remark));
    const managed = achievedSpeed === null ? '' : `managing ${speedInWords(achievedSpeed)} · `;
    setText(this.tally, `${managed}${count(messages)} ${messages === 1 ? 'message' : 'messages'}`);
    setText(this.play, status === 'playing' || status === 'fast-forward' ? 'Pause' : 'Play');
    this.element.dataset.status = status;
    this.play.disabled = this.step.disabled = status === 'over';
    this.progress.value = this.endNs ? nowNs / this.endNs : 0;
    // A frame that was already on its way must not undo what the user has just chosen.
    if (speed !== this.shown?.speed) this.showSpeed(speed);
    if (stopsAtViolation !== this.shown?.stopsAtViolation) this.stop.checked = stopsAtViolation;
    this.shown = frame;
  }

  changeSpeed(offset: number): void {
    const index = Math.min(Math.max(this.speed.selectedIndex + offset, 0), this.speeds.length - 1);
    this.speed.selectedIndex = index;
    this.ask({ type: 'speed', speed: this.speeds[index] });
  }

  answer(error: string | null): void {
    setText(this.error, error ?? '');
    if (error === null) this.time.blur();
  }

  disconnect(): void {
    this.buttons.disabled = true;
    this.element.dataset.status = 'disconnected';
    setText(this.status, 'Disconnected');
    setText(this.remark, 'spindle view has stopped. This is the last that it showed.');
  }

  private ask(command: Command): void {
    setText(this.error, '');
    this.send(command);
  }

  private togglePlay(): void {
    this.ask({ type: this.play.textContent === 'Pause' ? 'pause' : 'play' });
  }

  private showSpeed(speed: Speed): void {
    const rank = (each: Speed): number => (each === 'max' ? Number.MAX_VALUE : each);
    this.speeds = [...new Set([...this.speeds, speed])].sort((a, b) => rank(a) - rank(b));
    fill(this.speed, ...this.speeds.map((each) => h('option', {}, speedInWords(each))));
    this.speed.selectedIndex = this.speeds.indexOf(speed);
  }
}
