import type { Observable } from 'rxjs';
import type { Note } from './facts.js';
import type { Delivery, Envelope, Link } from './link.js';
import type { Assembly, Mailbox, Message } from './actor.js';
import type { Chart } from './chart.js';
import type { Receipt } from './digest.js';
import type { Engine } from './engine.js';
import { eventRankOf, LocalActor, Outlet, type NetworkContext } from './local-actor.js';
import { foldCharacters, foldFields } from './message-hash.js';
import { ObservationOrder, type ObservationHub } from './observations.js';
import { Scheduler, type Inlet } from './scheduler.js';

export interface NetworkOptions {
  readonly engine: Engine;
  /** The actors that run here. */
  readonly actors: readonly string[];
  /** Every actor's place in name order, those in other processes too. */
  readonly ranks: ReadonlyMap<string, number>;
  /** At least the links that have an end here. */
  readonly links: readonly Link[];
  readonly hub: ObservationHub;
  /** Whether messages carry notes on what the drives did, as traces need. */
  readonly noting?: boolean;
  /** Takes each message for an actor that is not here. */
  readonly cross?: (link: Link, envelope: Envelope) => void;
}

/** A chart's state and context, for display. */
export interface ChartView {
  readonly name: string;
  readonly machineId: string;
  readonly state: string;
  readonly context: unknown;
}

function refuseCrossing(link: Link): never {
  throw new Error(`${link.subject} leaves this process, which has no transport`);
}

/** The actors of one process on one clock. Links between them are the embedded bus; others go through `cross`. */
export class Network {
  private readonly scheduler = new Scheduler();
  private readonly shared: NetworkContext;
  private readonly actors = new Map<string, LocalActor>();
  private readonly inlets = new Map<string, Inlet>();
  /** Every message delivered here, in order. */
  readonly deliveries$: Observable<Delivery> = this.scheduler.deliveries.values$;

  constructor({ engine, actors, ranks, links, hub, noting = false, cross = refuseCrossing }: NetworkOptions) {
    const observations = new ObservationOrder(hub);
    this.shared = {
      scheduler: this.scheduler,
      engine,
      observations,
      closers: [],
      noting,
      notesUntilNs: Infinity,
      cross,
    };
    const rankOf = (name: string): number => ranks.get(name) as number;
    for (const name of actors) this.actors.set(name, new LocalActor(this.shared, name, rankOf(name)));
    for (const link of links) {
      if (!(link.latencyNs > 0)) throw new Error(`${link.subject} needs a latency above zero`);
      const [sender, receiver] = [this.actors.get(link.from), this.actors.get(link.to)];
      if (receiver) {
        const [subjectHash, senderRank] = [foldCharacters(0, link.subject), eventRankOf(rankOf(link.from))];
        const inlet: Inlet = {
          link,
          subjectHash,
          senderRank,
          receiver,
          chart: undefined,
          route: undefined,
          fold: foldFields,
        };
        this.inlets.set(link.subject, inlet);
        receiver.inlets.set(link.toPort, inlet);
      }
      sender?.outlets.set(link.fromPort, new Outlet(sender, link, this.inlets.get(link.subject)));
    }
  }

  get nowNs(): number {
    return this.scheduler.nowNs;
  }

  assembly(actor: string): Assembly {
    return this.actor(actor);
  }

  /** The time of the next event, or Infinity. */
  nextTimeNs(): number {
    return this.scheduler.nextTimeNs();
  }

  /** The soonest that any queued event can have an effect somewhere, given each actor's least delay to there. */
  earliestEffectNs(delaysNs: ReadonlyMap<string, number>): number {
    return this.scheduler.earliestEffectNs(delaysNs);
  }

  /** Runs at most `maxEvents` of the events due strictly before `limitNs`, and says how many ran. */
  run(limitNs: number, maxEvents = Infinity): number {
    return this.scheduler.run(limitNs, maxEvents);
  }

  /** Runs everything before `timeNs`, and sets the clock there. */
  advanceTo(timeNs: number): void {
    this.run(timeNs);
    this.scheduler.nowNs = Math.max(this.scheduler.nowNs, timeNs);
  }

  /** Takes a message from another process. */
  accept(subject: string, { t, seq, request, message, notes }: Envelope): void {
    const inlet = this.inlets.get(subject);
    if (!inlet) throw new Error(`${subject} does not end in this process`);
    if (t <= this.nowNs)
      throw new Error(`A message on ${subject} for ${t} ns arrived in the past, at ${this.nowNs} ns`);
    this.scheduler.addMessage(inlet, t, seq, request, message, notes);
  }

  /** Gives a chart an event from outside the model, now, as the console does. */
  inject<E extends Message>(to: Mailbox<E>, event: E): void {
    this.scheduler.request = 0;
    to.post(event);
    this.scheduler.drain();
  }

  /** Lets observers have the latest instant's observations, which otherwise wait for a later one. */
  flush(): void {
    this.shared.observations.flush();
  }

  /** Likewise, but never those of the present instant, so that it is safe while events run. */
  flushPast(): void {
    this.shared.observations.flushBefore(this.nowNs);
  }

  /** Messages due from `timeNs` on will never be delivered, so their senders keep their notes. */
  keepNotesFrom(timeNs: number): void {
    this.shared.notesUntilNs = timeNs;
  }

  /** For a run whose digest nobody will read. Receipts still count messages. */
  stopHashing(): void {
    this.scheduler.isHashing = false;
  }

  /** By actor: the notes that no message has carried. */
  unsentNotes(): [string, readonly Note[]][] {
    return [...this.actors.values()].flatMap(({ name, notes }) => (notes ? [[name, notes]] : []));
  }

  receipts(): Receipt[] {
    return [...this.actors.values()].map(({ name, received, hash }) => ({
      actor: name,
      messages: received,
      hash: hash.hex(),
    }));
  }

  charts(actor: string): ChartView[] {
    const added = [...this.actor(actor).charts.values()].filter((chart) => chart.machineId);
    return added.map(({ name, machineId, state, context }: Chart) => ({ name, machineId, state, context }));
  }

  /** The name of the chart that takes all of a link's messages, if one does. */
  receiverOf(subject: string): string | undefined {
    return this.inlets.get(subject)?.chart?.name;
  }

  /** Closes open files, and completes `deliveries$`. */
  close(): void {
    for (const release of this.shared.closers.splice(0)) release();
    this.scheduler.deliveries.complete();
  }

  private actor(name: string): LocalActor {
    const actor = this.actors.get(name);
    if (!actor) throw new Error(`${name} is not in this process`);
    return actor;
  }
}
