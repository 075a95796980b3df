import type { Message, Suspendable } from './actor.js';
import type { Chart } from './chart.js';
import type { Entry, Scheduler } from './scheduler.js';

/** An event that came for a suspended chart. */
export interface HeldEvent {
  readonly chart: Chart;
  readonly event: Message;
  readonly request: number;
}

/** An event with no payload stands for a level, such as an interrupt line: raising it twice is raising it once. */
function repeats(last: Message | undefined, event: Message): boolean {
  return last?.type === event.type && Object.keys(event).length === 1;
}

/** Some of an actor's charts, which stand still together. Running ones pay nothing for it. */
export class ChartGroup implements Suspendable {
  private restorers: (() => void)[] = [];
  private timers: Entry[] = [];
  private held: HeldEvent[] = [];
  private sinceNs = 0;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly charts: readonly Chart[],
    private readonly redeliver: (held: HeldEvent) => void,
  ) {}

  suspend(): void {
    this.sinceNs = this.scheduler.nowNs;
    this.timers = this.charts.flatMap((chart) => chart.runningTimers());
    for (const timer of this.timers) this.scheduler.cancel(timer);
    this.restorers = this.charts.map((chart) => this.intercept(chart));
  }

  resume(): void {
    const { scheduler, sinceNs } = this;
    for (const restore of this.restorers) restore();
    for (const timer of this.timers)
      scheduler.addTimer(timer, timer.timeNs - sinceNs, timer.rank, timer.seq, timer.request, timer.event);
    for (const held of this.held) this.redeliver(held);
    [this.restorers, this.timers, this.held] = [[], [], []];
  }

  private intercept(chart: Chart): () => void {
    const { handle, stateName, state } = chart;
    let last: Message | undefined;
    // V8 makes a function that is assigned straight to a property in its old generation, where it would keep the run alive.
    const name = (): string => state;
    const hold: Chart['handle'] = (_, event) => {
      if (!repeats(last, event)) this.held.push({ chart, event, request: this.scheduler.request });
      last = event;
    };
    chart.stateName = name;
    chart.handle = hold;
    return () => {
      chart.handle = handle;
      chart.stateName = stateName;
    };
  }
}
