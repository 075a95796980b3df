import type { NotedFact } from '../../shared/sim/facts.js';
import type { Network } from '../../shared/sim/network.js';
import type { Observation, ObservationHub } from '../../shared/sim/observations.js';
import { formatDuration } from '../../shared/sim/time.js';
import { RequestTracker, type EndedRequest } from '../observer/requests.js';
import { noteInWords } from '../trace/words.js';
import type { RequestDetail } from './data.js';
import { StepTextCache, stepTextOf, type StepText } from './step-text.js';
import { FoldedSteps } from './folded-steps.js';

interface OpenRequest {
  readonly id: number;
  readonly workload: string;
  readonly host: string;
  readonly arrivedNs: number;
  readonly folded: FoldedSteps;
  messages: number;
}

interface Holder {
  readonly port: string;
  readonly request: number;
  readonly workload: string | undefined;
  refusal?: StepText;
}

/** Listens to one island, and records the steps of each wanted request. */
export class RequestRecorder {
  private readonly details: RequestDetail[] = [];
  private readonly open = new Map<number, OpenRequest>();
  private readonly holders = new Map<string, Holder>();
  private readonly texts = new StepTextCache();
  private readonly tracker: RequestTracker;

  constructor(
    hub: ObservationHub,
    network: Pick<Network, 'deliveries$' | 'flush'>,
    private readonly wanted: ReadonlySet<number>,
    /** The island's actors, in the order of a diagram's columns. */
    private readonly actors: readonly string[],
  ) {
    this.tracker = new RequestTracker(hub);
    this.tracker.ended$.subscribe((request) => this.end(request));
    hub.of('arrival').subscribe(({ t, actor, request: id, fact: { workload } }) => {
      if (!wanted.has(id)) return;
      this.open.set(id, { id, workload, host: actor, arrivedNs: t, folded: new FoldedSteps(), messages: 0 });
      this.note(id, t, actor, `request ${id} of ${workload} arrives`);
    });
    hub.of('seek').subscribe((observation) => this.noteFact(observation));
    hub.of('transfer').subscribe((observation) => this.noteFact(observation));
    hub.of('reservation').subscribe((observation) => {
      const { actor, request, fact } = observation;
      if (fact.owner === null) this.holders.delete(actor);
      else
        this.holders.set(actor, { port: fact.owner, request, workload: this.tracker.open.spentBy(request)?.workload });
      this.noteFact(observation);
    });
    hub.of('rejection').subscribe(({ t, actor, request }) => {
      const open = this.open.get(request);
      open?.folded.add(t - open.arrivedNs, this.refusalBy(actor));
    });
    hub.of('wait').subscribe(({ t, actor, request, fact: { kind, durationNs } }) => {
      if (!this.open.has(request) || durationNs === 0) return;
      this.note(request, t, actor, `${kind === 'pathWait' ? 'path' : 'port'} wait, ${formatDuration(durationNs)}`);
    });
    network.deliveries$.subscribe((delivery) => {
      if (!wanted.has(delivery.request)) return;
      // Observations lag behind messages, and what led to this one belongs before it.
      network.flush();
      const open = this.open.get(delivery.request);
      if (!open) return;
      open.messages++;
      open.folded.add(delivery.t - open.arrivedNs, this.texts.lookUp(delivery));
    });
  }

  get isDone(): boolean {
    return this.details.length === this.wanted.size;
  }

  /** Requests that are still open were unfinished at `endNs`. */
  finish(endNs: number): RequestDetail[] {
    for (const open of this.open.values()) {
      const untilNs = Math.max(endNs, open.arrivedNs);
      this.note(open.id, untilNs, open.host, 'still unfinished when the run ends');
      this.close(open, untilNs, null);
    }
    return this.details;
  }

  private refusalBy(drive: string): StepText {
    const holder = this.holders.get(drive);
    if (!holder) return stepTextOf(drive, null, 'turned away');
    const { port, request, workload } = holder;
    return (holder.refusal ??= stepTextOf(
      drive,
      null,
      `turned away: port ${port} holds the drive${workload ? `, taken for request ${request} of ${workload}` : ''}`,
    ));
  }

  private note(request: number, t: number, actor: string, words: string): void {
    const open = this.open.get(request);
    open?.folded.add(t - open.arrivedNs, stepTextOf(actor, null, words));
  }

  private noteFact({ t, actor, request, fact }: Observation<NotedFact>): void {
    if (this.open.has(request)) this.note(request, t, actor, noteInWords(fact));
  }

  private end({ t, actor, request, fact, breakdownNs }: EndedRequest): void {
    const open = this.open.get(request);
    if (!open) return;
    const { drive, port, op, sector, sectors, failure } = fact;
    this.note(request, t, actor, failure === null ? 'ends well' : `fails: ${failure}`);
    this.close(open, t, { drive, port, op, sector, sectors, failure, breakdownNs });
  }

  private close({ folded, ...about }: OpenRequest, untilNs: number, ending: RequestDetail['ending']): void {
    this.open.delete(about.id);
    const stepGroups = folded.end();
    const steps = stepGroups.flatMap((group) => ('steps' in group ? group.steps : []));
    const present = new Set(steps.flatMap(([, from, to]) => [from, to]));
    this.details.push({
      ...about,
      latencyNs: untilNs - about.arrivedNs,
      outcome: ending === null ? 'unfinished' : ending.failure === null ? 'ok' : 'failed',
      ending,
      actors: this.actors.filter((actor) => present.has(actor)),
      stepGroups,
    });
  }
}
