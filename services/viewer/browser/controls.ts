import { fill, h, setText } from '../../page/browser/dom.js';
import { themeButton } from '../../page/browser/theme.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { count } from '../../../shared/text/numbers.js';
import type { Command, Frame, Setup, Speed } from '../protocol.js';
import { TimeBar } from './time-bar.js';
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
  readonly back = button('Back', 'To the previous message that the filter lets through (←)', () =>
    this.ask({ type: 'step-back' }),
  );
  readonly step = button('Step', 'To the next message that the filter lets through (→)', () =>
    this.ask({ type: 'step' }),
  );
  readonly restart = button('Restart', 'Back to time 0 (R)', () => this.ask({ type: 'go-to', time: '0' }));
  readonly time = h('input', { name: 'time', size: 12, maxlength: 64, placeholder: '250ms', autocomplete: 'off' });
  readonly fault: HTMLButtonElement;
  readonly theme = themeButton();
  private readonly title = h('span', { class: 'title' });
  private readonly clock = h('span', { class: 'clock mono' });
  private readonly end = h('span', { class: 'muted' });
  private readonly status = h('span', { class: 'status', role: 'status' }, 'Connecting…');
  private readonly remark = h('span', { class: 'remark', role: 'status' });
  private readonly error = h('span', { class: 'alert', role: 'alert' });
  private readonly tally = h('span', { class: 'muted tally' });
  private readonly timeBar = new TimeBar((timeNs) => this.ask({ type: 'go-to', time: `${timeNs}ns` }));
  private readonly speed = h('select', { name: 'speed', onchange: () => this.changeSpeed(0) });
  private readonly stop = h('input', {
    type: 'checkbox',
    onchange: () => this.ask({ type: 'stop-at-violation', isOn: this.stop.checked }),
  });
  private readonly buttons: HTMLFieldSetElement;
  private speeds = SPEEDS;
  private shown: Frame | undefined;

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
      this.back,
      this.step,
      this.restart,
      h('label', {}, 'Speed ', this.speed),
      h('form', { onsubmit: goTo }, h('label', {}, 'Go to ', this.time)),
      h('label', {}, this.stop, ' Stop at a violation'),
      this.fault,
    );
    const name = h('h1', {}, 'Spindle ', this.title);
    const remarks = h('span', { class: 'remarks' }, this.error, ' ', this.remark);
    const extras = h('div', { class: 'bar extras' }, this.theme, button('Keys', 'Keyboard shortcuts (?)', open.help));
    this.element = h(
      'header',
      {},
      h('div', { class: 'bar' }, name, this.status, remarks, this.tally, this.clock, this.end),
      h('div', { class: 'bar' }, this.buttons, extras),
      this.timeBar.element,
    );
  }

  setUp(setup: Setup): void {
    const { kind, title, endNs, faults } = setup;
    this.timeBar.setUp(setup);
    setText(this.title, (this.title.title = title));
    setText(this.end, endNs === null ? 'virtual time' : `of ${formatDuration(endNs)}, virtual time`);
    for (const each of [this.back, this.restart]) each.hidden = each.disabled = kind === 'nats';
    this.fault.hidden = faults.length === 0;
  }

  draw(frame: Frame): void {
    const { nowNs, status, remark, speed, achievedSpeed, stopsAtViolation, messages } = frame;
    setText(this.clock, clockTime(nowNs));
    setText(this.status, STATUSES[status]);
    setText(this.remark, remark);
    const managed = achievedSpeed === null ? '' : `managing ${speedInWords(achievedSpeed)} · `;
    setText(this.tally, `${managed}${count(messages)} ${messages === 1 ? 'message' : 'messages'}`);
    setText(this.play, status === 'playing' || status === 'fast-forward' ? 'Pause' : 'Play');
    this.element.dataset.status = status;
    this.play.disabled = this.step.disabled = status === 'over';
    this.fault.disabled = status === 'over' || this.fault.hidden === true;
    this.timeBar.draw(frame);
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
