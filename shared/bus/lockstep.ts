import { MachineryError } from '../errors.js';
import type { Network } from '../sim/network.js';
import type { Bus } from './bus.js';
import { Signal, type Cancellation } from './cancellation.js';
import type { Envelope, Link } from '../sim/link.js';
import { PeerWatch } from './peer-watch.js';
import { runSubjects } from './subjects.js';

/** Bounds what one worker can do, and pile up for the observers, before the others hear from it. */
const EVENTS_PER_ROUND = 2048;

/** What a worker publishes after its crossing messages of a round. */
interface Marker {
  readonly worker: number;
  readonly round: number;
  /** Its next event, or null for none. */
  readonly nextNs: number | null;
  /** For each worker that it sent to: how many messages, and the earliest arrival. */
  readonly sent: readonly { readonly to: number; count: number; earliestNs: number }[];
}

type Arrival = readonly [subject: string, envelope: Envelope];

interface Peer {
  /** Since its latest marker. */
  arrivals: Arrival[];
  /** It can be a round ahead, so there may be two. */
  readonly rounds: { readonly marker: Marker; readonly arrivals: Arrival[] }[];
  markers: number;
}

export interface LockstepOptions {
  readonly runId: string;
  readonly self: number;
  /** The workers that share islands with this one, directly or not, and itself, in rising order. */
  readonly group: readonly number[];
  /** All the links of their islands. */
  readonly links: readonly Link[];
  readonly workerOf: ReadonlyMap<string, number>;
  /** Events before this time run. */
  readonly endNs: number;
  /** Whether anyone asks what is left at `endNs`. If not, messages due from then on are not sent. */
  readonly keepsLate: boolean;
}

/**
 * Keeps the workers of cut islands in step, conservatively, in rounds. Holding every marker of a round, a worker runs
 * strictly before L + min(others' next events, arrivals at others, arrivals that it has itself sent since), where L is
 * the least latency of a crossing link: nothing that another worker has yet to send can arrive sooner.
 */
export class Lockstep {
  rounds = 0;
  crossings = 0;
  waitMs = 0;
  private readonly subjects: ReturnType<typeof runSubjects>;
  private readonly peers = new Map<number, Peer>();
  private readonly changed: Signal;
  private readonly watch: PeerWatch;
  private readonly unsubscribes: (() => void)[] = [];
  private readonly lookaheadNs: number;
  private horizonNs = 0;
  private readonly outbox: (readonly [subject: string, json: string])[] = [];
  private readonly sent = new Map<number, Marker['sent'][number]>();

  /** Subscribes. Every worker must then `connect` before any runs. */
  constructor(
    private readonly bus: Bus,
    private readonly cancellation: Cancellation,
    private readonly options: LockstepOptions,
  ) {
    const { runId, self, group, links, workerOf } = options;
    this.subjects = runSubjects(runId);
    this.changed = new Signal(cancellation);
    for (const worker of group) if (worker !== self) this.peers.set(worker, { arrivals: [], rounds: [], markers: 0 });
    const crossing = links.filter(({ from, to }) => workerOf.get(from) !== workerOf.get(to));
    this.lookaheadNs = crossing.reduce((leastNs, { latencyNs }) => Math.min(leastNs, latencyNs), Infinity);
    for (const { subject, from } of crossing.filter(({ to }) => workerOf.get(to) === self)) {
      const peer = this.peers.get(workerOf.get(from) as number) as Peer;
      const take = (envelope: unknown): unknown => peer.arrivals.push([subject, envelope as Envelope]);
      this.unsubscribes.push(bus.subscribe(this.subjects.link(subject), take));
    }
    this.unsubscribes.push(bus.subscribe(this.subjects.markers(group[0]), (marker) => this.take(marker as Marker)));
    this.watch = new PeerWatch(bus, cancellation, {
      subject: this.subjects.pulses(group[0]),
      self,
      peers: [...this.peers.keys()],
      rounds: () => this.rounds,
      // A pulse follows its sender's markers, so it reveals a lost last marker, for which both would wait for ever.
      onPulse: ({ worker, rounds }) => {
        const { markers } = this.peers.get(worker) as Peer;
        if (rounds > markers) this.reportLoss(worker, markers);
      },
    });
  }

  /** Resolves when whatever the others publish is sure to be sent here. */
  connect(): Promise<void> {
    return this.watch.connect();
  }

  /** Takes a message for another worker. `from`, `to` and `type` are for those who watch the server. */
  readonly cross = ({ subject, from, to }: Link, { t, seq, request, message, notes }: Envelope): void => {
    const { endNs, keepsLate, workerOf } = this.options;
    if (t >= endNs && !keepsLate) return;
    const json = JSON.stringify({ t, from, to, subject, type: message.type, request, seq, message, notes });
    this.outbox.push([this.subjects.link(subject), json]);
    const worker = workerOf.get(to) as number;
    const sent = this.sent.get(worker) ?? { to: worker, count: 0, earliestNs: t };
    sent.count++;
    sent.earliestNs = Math.min(sent.earliestNs, t);
    this.sent.set(worker, sent);
    this.horizonNs = Math.min(this.horizonNs, t + this.lookaheadNs);
    this.crossings++;
  };

  /** Runs to the end. `onRound` gets a time before which the whole group has run everything, and may hold this worker up. */
  async run(network: Network, onRound: (doneNs: number) => Promise<void> | undefined): Promise<void> {
    const { self, endNs } = this.options;
    this.watch.slowDown();
    for (;;) {
      const markers = await this.exchange(network);
      let othersNs = Infinity;
      for (const { worker, nextNs, sent } of markers) {
        if (worker !== self) othersNs = Math.min(othersNs, nextNs ?? Infinity);
        for (const { to, earliestNs } of sent) if (to !== self) othersNs = Math.min(othersNs, earliestNs);
      }
      const doneNs = Math.min(network.nextTimeNs(), othersNs);
      if (doneNs >= endNs) return this.close();
      const pause = onRound(doneNs);
      if (pause) await pause;
      // Each message that an event sends across may bring the horizon nearer.
      this.horizonNs = Math.min(othersNs + this.lookaheadNs, endNs);
      let ran = 0;
      while (ran < EVENTS_PER_ROUND && network.run(this.horizonNs, 1) > 0) ran++;
      // Observations can be put in order only for a whole instant.
      if (ran > 0) network.run(network.nowNs + 1);
    }
  }

  close(): void {
    this.watch.close();
    for (const unsubscribe of this.unsubscribes.splice(0)) unsubscribe();
  }

  /** Ends a round: gives the network its arrivals, and returns everyone's markers. */
  private async exchange(network: Network): Promise<Marker[]> {
    const { self, group } = this.options;
    const nextNs = network.nextTimeNs();
    const sent = [...this.sent.values()];
    const own: Marker = { worker: self, round: this.rounds++, nextNs: nextNs === Infinity ? null : nextNs, sent };
    this.sent.clear();
    for (const [subject, json] of this.outbox.splice(0)) this.bus.publish(subject, json);
    this.bus.publish(this.subjects.markers(group[0]), JSON.stringify(own));

    const [peers, startMs] = [[...this.peers.values()], performance.now()];
    await this.changed.until(() => peers.every(({ rounds }) => rounds.length > 0));
    this.waitMs += performance.now() - startMs;
    const markers = [own];
    for (const peer of peers) {
      const [{ marker, arrivals }] = peer.rounds.splice(0, 1);
      for (const [subject, envelope] of arrivals) network.accept(subject, envelope);
      markers.push(marker);
    }
    return markers;
  }

  /** A peer's messages come before its marker, so any that are missing now are lost. */
  private take(marker: Marker): void {
    const peer = this.peers.get(marker?.worker);
    if (!peer) return;
    const count = marker.sent.find(({ to }) => to === this.options.self)?.count ?? 0;
    if (marker.round !== peer.markers++ || count !== peer.arrivals.length)
      return this.reportLoss(marker.worker, marker.round);
    peer.rounds.push({ marker, arrivals: peer.arrivals });
    peer.arrivals = [];
    this.changed.notify();
  }

  private reportLoss(worker: number, round: number): void {
    const between = `between workers ${worker + 1} and ${this.options.self + 1}`;
    this.cancellation.stop(new MachineryError(`Messages were lost or forged ${between}, in round ${round}`));
  }
}
