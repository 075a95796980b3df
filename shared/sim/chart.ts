import type { Io, Mailbox, Message } from './actor.js';
import type { RunningChart } from './engine.js';
import type { Fact } from './facts.js';
import { objectList } from './fifo.js';
import { Entry, type Scheduler } from './scheduler.js';

/** What a chart needs of its actor. */
export interface ChartOwner {
  readonly name: string;
  /** Orders this actor's messages and timers. The rank after it is for the timers behind `after`. */
  readonly eventRank: number;
  seq: number;
  afterSeq: number;
  observe(fact: Fact): void;
}

function notAdded(chart: RunningChart): never {
  throw new Error(`${chart.actorName} has no chart named ${chart.name}`);
}

/** One running chart: its own `Io`, its siblings' `Mailbox`, and its engine's handle. */
export class Chart implements RunningChart, Io, Mailbox<Message> {
  context: unknown = undefined;
  handle: RunningChart['handle'] = notAdded;
  stateName: RunningChart['stateName'] = notAdded;
  /** The `id` of its XState machine. */
  machineId = '';
  private readonly timers = objectList<Entry>();
  private readonly afterTimers: (Entry | undefined)[] = [];

  constructor(
    private readonly scheduler: Scheduler,
    private readonly owner: ChartOwner,
    readonly name: string,
  ) {}

  get actorName(): string {
    return this.owner.name;
  }

  get state(): string {
    return this.stateName(this);
  }

  get nowNs(): number {
    return this.scheduler.nowNs;
  }

  get request(): number {
    return this.scheduler.request;
  }

  set request(id: number) {
    this.scheduler.request = id;
  }

  post(event: Message): void {
    this.scheduler.post(this, event);
  }

  observe(fact: Fact): void {
    this.owner.observe(fact);
  }

  setTimer(event: Message, delayNs: number): void {
    let timer = this.timerFor(event.type);
    if (!timer) this.timers.push((timer = new Entry(this)));
    this.scheduler.addTimer(timer, delayNs, this.owner.eventRank, this.owner.seq++, this.scheduler.request, event);
  }

  clearTimer(type: string): void {
    this.scheduler.cancel(this.timerFor(type));
  }

  /** The engines start these at different points of a step, so they are numbered apart from all else that an actor sends. */
  arm(slot: number, delayNs: number, event: Message, request: number): void {
    const timer = (this.afterTimers[slot] ??= new Entry(this));
    this.scheduler.addTimer(timer, delayNs, this.owner.eventRank + 1, this.owner.afterSeq++, request, event);
  }

  disarm(slot: number): void {
    this.scheduler.cancel(this.afterTimers[slot]);
  }

  runningTimers(): Entry[] {
    return [...this.timers, ...this.afterTimers].filter(
      (timer): timer is Entry => timer !== undefined && timer.index >= 0,
    );
  }

  private timerFor(type: string): Entry | undefined {
    for (const timer of this.timers) if (timer.event.type === type) return timer;
    return undefined;
  }
}
