import { merge } from 'rxjs';
import type { FaultSpec, Hardware } from '../../machines/common/spec.js';
import type { ArrivalFact, ReservationFact } from '../../shared/sim/facts.js';
import type { Delivery } from '../../shared/sim/link.js';
import type { Network } from '../../shared/sim/network.js';
import type { Observation, ObservationHub } from '../../shared/sim/observations.js';
import { formatDuration, SECOND } from '../../shared/sim/time.js';
import { traceEventOf } from '../../shared/sim/trace-event.js';
import { RequestTracker, type EndedRequest } from '../observer/requests.js';
import { actorsOf } from '../simulation/topology.js';
import { faultEventsOf, PendingFaults } from '../trace/fault-events.js';
import { faultInWords } from '../trace/plain-words.js';
import { eventInWords, noteInWords, refusalInWords } from '../trace/words.js';
import type { RequestDetail } from './data.js';
import { FoldedSteps } from './folded-steps.js';
import { Holders, type Holder } from './holders.js';
import { actorsAround } from './neighbours.js';
import { StepTextCache, stepTextOf, type StepText } from './step-text.js';

/** A drive is released after its request has ended. What is done for a request this much later is still shown. */
const AFTER_END_NS = SECOND;
const FAULTS_IN_FORCE_SHOWN = 8;

interface Followed {
  readonly about: Pick<RequestDetail, 'id' | 'workload' | 'host' | 'arrivedNs' | 'access'>;
  readonly steps: FoldedSteps;
  readonly faults: PendingFaults;
  messages: number;
  refusals: number;
  lastNs: number;
  ended?: EndedRequest;
}

/** Listens to one island, and records the steps of each wanted request. */
export class RequestRecorder {
  private readonly followed = new Map<number, Followed>();
  private readonly texts = new StepTextCache();
  private readonly refusalTexts = new WeakMap<Holder, StepText>();
  private readonly holders: Holders;
  private endedCount = 0;
  private lastEndNs = 0;
  private nowNs = 0;

  constructor(
    hub: ObservationHub,
    network: Pick<Network, 'deliveries$' | 'flush'>,
    private readonly wanted: ReadonlySet<number>,
    private readonly island: Hardware,
    private readonly faults: readonly FaultSpec[],
  ) {
    const tracker = new RequestTracker(hub);
    tracker.ended$.subscribe((request) => this.end(request));
    hub.of('arrival').subscribe((arrival) => wanted.has(arrival.request) && this.arrive(arrival));
    merge(hub.of('seek'), hub.of('seek-stopped'), hub.of('transfer'), hub.of('torn')).subscribe((observation) => {
      const { request, t, actor } = observation;
      if (wanted.has(request)) this.note(request, t, actor, eventInWords(traceEventOf(observation)));
    });
    // Before `Holders` hears of it, since it asks who had the drive until now.
    hub.of('reservation').subscribe((observation) => this.addReservation(observation));
    this.holders = new Holders(hub, tracker);
    hub.of('rejection').subscribe(({ t, actor, request }) => this.addRefusal(request, t, actor));
    hub.of('wait').subscribe(({ t, actor, request, fact: { kind, durationNs } }) => {
      if (!wanted.has(request) || durationNs === 0) return;
      this.note(request, t, actor, `${kind === 'pathWait' ? 'path' : 'port'} wait, ${formatDuration(durationNs)}`);
    });
    hub.of('note').subscribe((observation) => {
      const { t, actor, fact } = observation;
      for (const { about, ended } of this.followed.values()) {
        const isOwn = about.host === actor && about.workload === fact.workload && t <= (ended?.t ?? t);
        if (isOwn) this.note(about.id, t, actor, eventInWords(traceEventOf(observation)), true);
      }
    });
    network.deliveries$.subscribe((delivery) => {
      this.nowNs = delivery.t;
      if (!wanted.has(delivery.request)) return;
      // Observations lag behind messages, and what led to this one belongs before it.
      network.flush();
      this.addMessage(delivery);
    });
  }

  get isDone(): boolean {
    return this.endedCount === this.wanted.size && this.nowNs > this.lastEndNs + AFTER_END_NS;
  }

  /** Requests that are still open were unfinished at `endNs`. */
  finish(endNs: number): RequestDetail[] {
    return [...this.followed.values()].map((followed) => {
      const { about, ended, steps } = followed;
      if (about.access && !ended)
        this.note(about.id, Math.max(endNs, followed.lastNs), about.host, 'still unfinished when the run ends');
      const stepGroups = steps.end();
      const shown = stepGroups.flatMap((group) => ('steps' in group ? group.steps : []));
      const present = new Set(shown.flatMap(([, from, to]) => [from, to]));
      const { port, failure = null } = ended?.fact ?? {};
      return {
        ...about,
        latencyNs: (ended?.t ?? followed.lastNs) - about.arrivedNs,
        outcome: !about.access ? 'reservation' : !ended ? 'unfinished' : failure === null ? 'ok' : 'failed',
        ending: ended && port ? { port, failure, breakdownNs: ended.breakdownNs } : null,
        messages: followed.messages,
        refusals: followed.refusals,
        actors: actorsOf(this.island).filter((actor) => present.has(actor)),
        stepGroups,
      };
    });
  }

  private follow(about: Followed['about']): Followed {
    const { id, host, arrivedNs, access } = about;
    const drive = this.island.drives.find(({ name }) => name === access?.drive);
    const near = new Set([host, ...(drive ? actorsAround(drive, this.island) : [])]);
    const faults = this.faults.filter(({ target }) => near.has(target));
    const coming = new PendingFaults(faultEventsOf(faults).filter(({ t }) => t > arrivedNs));
    const followed = { about, steps: new FoldedSteps(), faults: coming, messages: 0, refusals: 0, lastNs: 0 };
    this.followed.set(id, followed);
    const inForce = faults.filter(({ atNs, forNs }) => atNs <= arrivedNs && arrivedNs < atNs + (forNs ?? Infinity));
    for (const { type: fault, target, options, atNs } of inForce.slice(0, FAULTS_IN_FORCE_SHOWN))
      this.note(
        id,
        arrivedNs,
        target,
        `fault since ${formatDuration(atNs)}: ${faultInWords({ fault, options })}`,
        true,
      );
    return followed;
  }

  private arrive({ t, actor, request: id, fact }: Observation<ArrivalFact>): void {
    const { workload, drive, op, sector, sectors } = fact;
    this.follow({ id, workload, host: actor, arrivedNs: t, access: { drive, op, sector, sectors } });
    this.note(id, t, actor, `request ${id} of ${workload} arrives`);
  }

  private end(ended: EndedRequest): void {
    const { t, actor, request, fact } = ended;
    const followed = this.followed.get(request);
    if (!followed) return;
    this.note(request, t, actor, fact.failure === null ? 'ends well' : `fails: ${fact.failure}`);
    followed.ended = ended;
    this.endedCount++;
    this.lastEndNs = t;
  }

  private addMessage(delivery: Delivery): void {
    const { t, request: id, link } = delivery;
    // A program's `reserve` has a number as a request does, but neither an arrival nor an end.
    const followed =
      this.followed.get(id) ?? this.follow({ id, workload: null, host: link.from, arrivedNs: t, access: null });
    if (this.add(followed, t, this.texts.lookUp(delivery))) followed.messages++;
  }

  /** The request that last had the drive is told too, if another is the cause of its release or its theft. */
  private addReservation({ t, actor, request, fact }: Observation<ReservationFact>): void {
    const { port, request: latest } = this.holders.of(actor);
    this.note(request, t, actor, noteInWords(fact));
    if (port === null || latest === request) return;
    const words = fact.owner === null ? 'released' : `taken from port ${port} by port ${fact.owner}`;
    this.note(latest, t, actor, request > 0 ? `${words}, for request ${request}` : words);
  }

  private addRefusal(id: number, t: number, drive: string): void {
    const followed = this.followed.get(id);
    if (!followed) return;
    const holder = this.holders.of(drive);
    let text = this.refusalTexts.get(holder);
    if (text?.from !== drive) {
      const { port, request, workload } = holder;
      const refusal = stepTextOf(drive, null, port === null ? 'turned away' : refusalInWords(port));
      // The repeat key leaves out the holder, so that one wait folds into one loop.
      const whose = port !== null && workload ? `, taken for request ${request} of ${workload}` : '';
      this.refusalTexts.set(holder, (text = { ...refusal, words: refusal.words + whose }));
    }
    if (this.add(followed, t, text, holder)) followed.refusals++;
  }

  /** `isExact`: it repeats only what has the very same words. */
  private note(id: number, t: number, actor: string, words: string, isExact = false): void {
    const followed = this.followed.get(id);
    if (followed) this.add(followed, t, stepTextOf(actor, null, words, isExact));
  }

  /** Adds a step, or returns false if it comes too long after the request's end. */
  private add(followed: Followed, t: number, text: StepText, holder?: Holder): boolean {
    const { about, steps, faults, ended } = followed;
    if (ended && t > ended.t + AFTER_END_NS) return false;
    for (let fault = faults.takeDue(t); fault; fault = faults.takeDue(t))
      steps.add(fault.t - about.arrivedNs, stepTextOf(fault.actor, null, eventInWords(fault), true));
    steps.add(t - about.arrivedNs, text, holder);
    followed.lastNs = t;
    return true;
  }
}
