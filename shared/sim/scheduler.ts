import type { Delivery, Link } from './link.js';
import type { Message, Route } from './actor.js';
import { Broadcast } from './broadcast.js';
import { TieredQueue, type TieredEvent } from './tiered-queue.js';
import type { RunningHash } from './digest.js';
import type { RunningChart } from './engine.js';
import type { Note } from './facts.js';
import { objectList } from './fifo.js';
import { foldWhole, type Fold } from './message-hash.js';

/** The receiving end of a link. */
export interface Inlet {
  readonly link: Link;
  readonly subjectHash: number;
  readonly senderRank: number;
  readonly receiver: { readonly hash: RunningHash; received: number };
  chart: RunningChart | undefined;
  route: Route<Message> | undefined;
  fold: Fold<Message>;
}

const NO_EVENT: Message = { type: 'none' };

export function isDelay(ns: number): boolean {
  return ns >= 0 && Math.floor(ns) === ns;
}

export function refuseDelay(what: string, ns: number): never {
  throw new Error(`${what} ${ns}, not whole nanoseconds from now`);
}

/** A message in flight (it has an inlet) or a timer (it has a chart). */
export class Entry implements TieredEvent<Entry> {
  timeNs = Infinity;
  rank = 0;
  seq = 0;
  index = -1;
  next: Entry | undefined = undefined;
  request = 0;
  event = NO_EVENT;
  inlet: Inlet | undefined = undefined;
  notes: readonly Note[] | undefined = undefined;

  constructor(readonly chart: RunningChart | undefined) {}
}

/** Virtual time: runs events in order, and after each the events that its actor's charts posted to one another. */
export class Scheduler {
  /** It starts as no integer, or V8 would later reshape the scheduler and discard all the code that uses it. */
  nowNs = NaN;
  /** The request that the running event serves. */
  request = 0;
  /** A search has no use for the digest. */
  isHashing = true;
  readonly deliveries = new Broadcast<Delivery>();
  private readonly queue = new TieredQueue<Entry>();
  private spareEntries = objectList<Entry>();
  private readonly postedCharts = objectList<RunningChart>();
  private postedEvents = objectList<Message>();
  private readonly postedRequests: number[] = [];
  private posted = 0;

  constructor() {
    this.nowNs = 0;
  }

  nextTimeNs(): number {
    return this.queue.first()?.timeNs ?? Infinity;
  }

  earliestEffectNs(delaysNs: ReadonlyMap<string, number>): number {
    return this.queue.earliest(
      ({ inlet, chart }) => delaysNs.get(inlet?.link.to ?? chart?.actorName ?? '') ?? Infinity,
    );
  }

  /** Runs at most `maxEvents` events that are due strictly before `limitNs`, and says how many ran. */
  run(limitNs: number, maxEvents: number): number {
    const { queue } = this;
    // Events are new objects, and V8 must note each store of one into an old object.
    if (this.posted === 0) this.postedEvents = objectList();
    this.spareEntries = objectList();
    let count = 0;
    for (; count < maxEvents; count++) {
      const entry = queue.first();
      if (entry === undefined || entry.timeNs >= limitNs) break;
      queue.takeFirst(entry);
      this.nowNs = entry.timeNs;
      this.request = entry.request;
      const { event } = entry;
      const chart = entry.inlet === undefined ? entry.chart : this.deliver(entry, entry.inlet);
      if (chart !== undefined) chart.handle(chart, event);
      if (this.posted > 0) this.drain();
    }
    return count;
  }

  addMessage(
    inlet: Inlet,
    timeNs: number,
    seq: number,
    request: number,
    message: Message,
    notes?: readonly Note[],
  ): void {
    const entry = this.spareEntries.pop() ?? new Entry(undefined);
    entry.timeNs = timeNs;
    entry.rank = inlet.senderRank;
    entry.seq = seq;
    entry.request = request;
    entry.event = message;
    entry.inlet = inlet;
    entry.notes = notes;
    this.queue.add(entry, timeNs - this.nowNs);
  }

  /** Starts a timer, or starts it again. */
  addTimer(timer: Entry, delayNs: number, rank: number, seq: number, request: number, event: Message): void {
    if (!isDelay(delayNs)) refuseDelay(`${timer.chart?.actorName} timed ${event.type} for`, delayNs);
    if (timer.index >= 0) this.queue.remove(timer);
    timer.timeNs = this.nowNs + delayNs;
    timer.rank = rank;
    timer.seq = seq;
    timer.request = request;
    timer.event = event;
    this.queue.add(timer, delayNs);
  }

  cancel(timer: Entry | undefined): void {
    if (timer !== undefined && timer.index >= 0) this.queue.remove(timer);
  }

  post(chart: RunningChart, event: Message): void {
    const at = this.posted++;
    this.postedCharts[at] = chart;
    this.postedEvents[at] = event;
    this.postedRequests[at] = this.request;
  }

  drain(): void {
    for (let at = 0; at < this.posted; at++) {
      const chart = this.postedCharts[at];
      this.request = this.postedRequests[at];
      chart.handle(chart, this.postedEvents[at]);
    }
    this.posted = 0;
  }

  private deliver(entry: Entry, inlet: Inlet): RunningChart | undefined {
    const { timeNs, request, event: message } = entry;
    const { receiver } = inlet;
    receiver.received++;
    if (this.isHashing)
      receiver.hash.word(inlet.fold(foldWhole(foldWhole(inlet.subjectHash, timeNs), request), message));
    if (this.deliveries.observed) {
      this.deliveries.next({ t: timeNs, seq: entry.seq, request, message, notes: entry.notes, link: inlet.link });
    }
    this.spareEntries.push(entry);
    return inlet.route === undefined ? inlet.chart : (inlet.route(message) as RunningChart | undefined);
  }
}
