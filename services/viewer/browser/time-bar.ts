import { fill, h } from '../../page/browser/dom.js';
import type { Frame, Mark, Setup } from '../protocol.js';
import { clockTime } from './words.js';

/** The run from end to end, with its faults and violations. A click goes to that time. */
export class TimeBar {
  private readonly progress = h('progress', { value: 0, 'aria-label': 'Share of the run that is done' });
  private readonly marks = h('div');
  readonly element = h(
    'div',
    {
      class: 'time-bar',
      onclick: (event: MouseEvent) => this.goTo(this.timeAt(event)),
      onmousemove: (event: MouseEvent) => (this.element.title = `Go to ${clockTime(this.timeAt(event))}`),
    },
    this.progress,
    this.marks,
  );
  private setup: Setup | undefined;
  private found: readonly Mark[] = [];
  /** A run that has no end spans the furthest time that has been seen. */
  private spanNs = 1;

  constructor(private readonly goTo: (timeNs: number) => void) {}

  setUp(setup: Setup): void {
    this.setup = setup;
    this.spanNs = Math.max(setup.endNs ?? 0, 1);
    this.element.hidden = setup.kind === 'nats';
    this.drawMarks();
  }

  draw({ nowNs, incidents }: Frame): void {
    this.spanNs = Math.max(this.spanNs, nowNs);
    this.progress.value = nowNs / this.spanNs;
    this.element.style.setProperty('--span', String(this.spanNs));
    if (!incidents) return;
    this.found = incidents.map(({ t, kind, text, isViolation }) => ({ t, text: `${kind}: ${text}`, isViolation }));
    this.drawMarks();
  }

  private drawMarks(): void {
    const marks = [...(this.setup?.marks ?? []), ...this.found].map(({ t, text, isViolation }) =>
      h('span', {
        class: isViolation ? 'mark alarm' : 'mark',
        style: `--t: ${t}`,
        title: `${clockTime(t)}, ${text}`,
        onclick: (event: MouseEvent) => {
          event.stopPropagation();
          this.goTo(t);
        },
      }),
    );
    fill(this.marks, ...marks);
  }

  private timeAt({ clientX }: MouseEvent): number {
    const { left, width } = this.element.getBoundingClientRect();
    return Math.round(Math.min(Math.max((clientX - left) / width, 0), 1) * this.spanNs);
  }
}
