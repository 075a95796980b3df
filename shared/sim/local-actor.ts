import type { AnyStateMachine, InputFrom } from 'xstate';
import type { Envelope, Link } from './link.js';
import type { Assembly, Cancel, ChartHandle, Mailbox, Message, Port, Route, Suspendable } from './actor.js';
import { Chart, type ChartOwner } from './chart.js';
import { compiledEngine } from './compiled-engine.js';
import { RunningHash } from './digest.js';
import type { Engine } from './engine.js';
import { isNoted, type Fact, type Note } from './facts.js';
import type { Fold } from './message-hash.js';
import type { ObservationOrder } from './observations.js';
import { Entry, isDelay, refuseDelay, type Inlet, type Scheduler } from './scheduler.js';
import { ChartGroup } from './suspension.js';

/** What the actors of one network share. */
export interface NetworkContext {
  readonly scheduler: Scheduler;
  readonly engine: Engine;
  readonly observations: ObservationOrder;
  readonly closers: (() => void)[];
  /** Whether messages carry notes on what their sender did, as traces need. */
  noting: boolean;
  /** Messages due from then on carry none. */
  notesUntilNs: number;
  cross(link: Link, envelope: Envelope): void;
}

/** Each actor has two ranks in the event queue: this one, and the next for the timers behind `after`. */
export function eventRankOf(rank: number): number {
  return 2 * rank;
}

/** Below every actor's rank, for events that come first at their instant. */
const FIRST_RANK = -(2 ** 24);
const MAX_NOTES = 256;
const UNCONNECTED: Port<Message> = { connected: false, send: () => undefined };

export class Outlet implements Port<Message> {
  readonly connected = true;

  constructor(
    private readonly sender: LocalActor,
    private readonly link: Link,
    /** Missing where the receiver is in another process. */
    private readonly inlet: Inlet | undefined,
  ) {}

  send(message: Message, afterNs = 0): void {
    const { sender, link, inlet } = this;
    if (!isDelay(afterNs)) refuseDelay(`${sender.name} sent ${message.type} after`, afterNs);
    const { scheduler } = sender.shared;
    const t = scheduler.nowNs + link.latencyNs + afterNs;
    const notes = sender.notes !== undefined && t < sender.shared.notesUntilNs ? sender.notes : undefined;
    if (notes !== undefined) sender.notes = undefined;
    if (inlet !== undefined) scheduler.addMessage(inlet, t, sender.seq++, scheduler.request, message, notes);
    else sender.shared.cross(link, { t, seq: sender.seq++, request: scheduler.request, message, notes });
  }
}

/** An actor in this process: its charts, its ports, and the hash of what it has received. */
export class LocalActor implements Assembly, ChartOwner {
  readonly eventRank: number;
  seq = 0;
  afterSeq = 0;
  received = 0;
  notes: Note[] | undefined = undefined;
  readonly hash = new RunningHash();
  readonly charts = new Map<string, Chart>();
  readonly outlets = new Map<string, Outlet>();
  readonly inlets = new Map<string, Inlet>();

  constructor(
    readonly shared: NetworkContext,
    readonly name: string,
    private readonly rank: number,
  ) {
    this.eventRank = eventRankOf(rank);
  }

  port<M extends Message>(name: string): Port<M> {
    return this.outlets.get(name) ?? UNCONNECTED;
  }

  mailbox(name: string): Chart {
    let chart = this.charts.get(name);
    if (!chart) this.charts.set(name, (chart = new Chart(this.shared.scheduler, this, name)));
    return chart;
  }

  chart<M extends AnyStateMachine>(name: string, machine: M, input: Omit<InputFrom<M>, 'io'>): ChartHandle<M> {
    const chart = this.mailbox(name);
    if (chart.machineId) throw new Error(`${this.name} has two charts named ${name}`);
    chart.machineId = machine.id;
    // Contexts spread their input. Unless it is frozen, V8 then makes new hidden classes for each, at 50 times the cost.
    this.shared.engine(machine, Object.freeze({ io: chart, ...input }), chart);
    return chart as ChartHandle<M>;
  }

  suspendable(add: () => void): Suspendable {
    const added = (): Chart[] => [...this.charts.values()].filter((chart) => chart.machineId);
    const before = new Set(added());
    add();
    const { scheduler } = this.shared;
    const charts = added().filter((chart) => !before.has(chart));
    return new ChartGroup(scheduler, charts, ({ chart, event, request }) =>
      this.once(scheduler.nowNs, FIRST_RANK + this.rank, chart, event, request),
    );
  }

  listen<M extends Message>(port: string, to: Mailbox<M> | Route<M>, fold?: Fold<M>): void {
    const inlet = this.inlets.get(port);
    if (!inlet) return;
    if (fold && this.shared.engine === compiledEngine) inlet.fold = fold as Fold<Message>;
    inlet.route = typeof to === 'function' ? (to as Route<Message>) : undefined;
    inlet.chart = typeof to === 'function' ? undefined : (to as Chart);
  }

  schedule<E extends Message>(timeNs: number, to: Mailbox<E>, event: E): void {
    this.once(timeNs, this.eventRank, to as Chart, event);
  }

  scheduleFirst<E extends Message>(timeNs: number, to: Mailbox<E>, event: E): Cancel {
    const entry = this.once(timeNs, FIRST_RANK + this.rank, to as Chart, event);
    return () => {
      const wasQueued = entry.index >= 0;
      this.shared.scheduler.cancel(entry);
      return wasQueued;
    };
  }

  addToDigest(value: object): void {
    if (!this.shared.scheduler.isHashing) return;
    this.hash.number(this.shared.scheduler.nowNs);
    this.hash.characters(JSON.stringify(value));
  }

  onClose(release: () => void): void {
    this.shared.closers.push(release);
  }

  observe(fact: Fact): void {
    const { scheduler, observations, noting } = this.shared;
    const { nowNs: t, request } = scheduler;
    observations.add({ t, actor: this.name, rank: this.rank, request, fact });
    if (noting && isNoted(fact)) this.note({ t, ...fact, request: request || null });
  }

  private note(note: Note): void {
    const notes = (this.notes ??= []);
    // A drive whose cables are cut sends nothing, and must not gather notes without end.
    if (notes.push(note) > MAX_NOTES) notes.shift();
  }

  private once(timeNs: number, rank: number, chart: Chart, event: Message, request = 0): Entry {
    const { scheduler } = this.shared;
    const entry = new Entry(chart);
    scheduler.addTimer(entry, timeNs - scheduler.nowNs, rank, this.seq++, request, event);
    return entry;
  }
}
