import type { NotedFact } from '../../shared/sim/facts.js';
import type { Network } from '../../shared/sim/network.js';
import type { Observation, ObservationHub } from '../../shared/sim/observations.js';
import { formatDuration } from '../../shared/sim/time.js';
import { RequestTracker, type EndedRequest } from '../observer/requests.js';
import { noteInWords } from '../trace/words.js';
import type { Story } from './data.js';
import { Phrasebook, phraseOf, type Phrase } from './step-text.js';
import { Transcript } from './folded-steps.js';

interface Telling {
  readonly id: number;
  readonly workload: string;
  readonly host: string;
  readonly arrivedNs: number;
  readonly transcript: Transcript;
  messages: number;
}

interface Holder {
  readonly port: string;
  readonly request: number;
  readonly workload: string | undefined;
  refusal?: Phrase;
}

/** Listens to one island, and tells the story of each wanted request. */
export class Narrator {
  private readonly stories: Story[] = [];
  private readonly tellings = new Map<number, Telling>();
  private readonly holders = new Map<string, Holder>();
  private readonly phrasebook = new Phrasebook();
  private readonly tracker: RequestTracker;

  constructor(
    hub: ObservationHub,
    network: Network,
    private readonly wanted: ReadonlySet<number>,
    /** The island's actors, in the order of a diagram's columns. */
    private readonly actors: readonly string[],
  ) {
    this.tracker = new RequestTracker(hub);
    this.tracker.ended$.subscribe((request) => this.end(request));
    hub.of('arrival').subscribe(({ t, actor, request: id, fact: { workload } }) => {
      if (!wanted.has(id)) return;
      this.tellings.set(id, { id, workload, host: actor, arrivedNs: t, transcript: new Transcript(), messages: 0 });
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
      const telling = this.tellings.get(request);
      telling?.transcript.add(t - telling.arrivedNs, this.refusalBy(actor));
    });
    hub.of('wait').subscribe(({ t, actor, request, fact: { kind, durationNs } }) => {
      if (!this.tellings.has(request) || durationNs === 0) return;
      this.note(request, t, actor, `${kind === 'pathWait' ? 'path' : 'port'} wait, ${formatDuration(durationNs)}`);
    });
    network.deliveries$.subscribe((delivery) => {
      if (!wanted.has(delivery.request)) return;
      // Observations lag behind messages, and what led to this one belongs before it.
      network.flush();
      const telling = this.tellings.get(delivery.request);
      if (!telling) return;
      telling.messages++;
      telling.transcript.add(delivery.t - telling.arrivedNs, this.phrasebook.lookUp(delivery));
    });
  }

  get isDone(): boolean {
    return this.stories.length === this.wanted.size;
  }

  /** Requests that are still open were unfinished at `endNs`. */
  finish(endNs: number): Story[] {
    for (const telling of this.tellings.values()) {
      const untilNs = Math.max(endNs, telling.arrivedNs);
      this.note(telling.id, untilNs, telling.host, 'still unfinished when the run ends');
      this.close(telling, untilNs, null);
    }
    return this.stories;
  }

  private refusalBy(drive: string): Phrase {
    const holder = this.holders.get(drive);
    if (!holder) return phraseOf(drive, null, 'turned away');
    const { port, request, workload } = holder;
    return (holder.refusal ??= phraseOf(
      drive,
      null,
      `turned away: port ${port} holds the drive${workload ? `, taken for request ${request} of ${workload}` : ''}`,
    ));
  }

  private note(request: number, t: number, actor: string, words: string): void {
    const telling = this.tellings.get(request);
    telling?.transcript.add(t - telling.arrivedNs, phraseOf(actor, null, words));
  }

  private noteFact({ t, actor, request, fact }: Observation<NotedFact>): void {
    if (this.tellings.has(request)) this.note(request, t, actor, noteInWords({ ...fact, t, request }));
  }

  private end({ t, actor, request, fact, breakdownNs }: EndedRequest): void {
    const telling = this.tellings.get(request);
    if (!telling) return;
    const { drive, port, op, sector, sectors, failure } = fact;
    this.note(request, t, actor, failure === null ? 'ends well' : `fails: ${failure}`);
    this.close(telling, t, { drive, port, op, sector, sectors, failure, breakdownNs });
  }

  private close({ transcript, ...about }: Telling, untilNs: number, ending: Story['ending']): void {
    this.tellings.delete(about.id);
    const passages = transcript.end();
    const steps = passages.flatMap((passage) => ('steps' in passage ? passage.steps : []));
    const present = new Set(steps.flatMap(([, from, to]) => [from, to]));
    this.stories.push({
      ...about,
      latencyNs: untilNs - about.arrivedNs,
      outcome: ending === null ? 'unfinished' : ending.failure === null ? 'ok' : 'failed',
      ending,
      actors: this.actors.filter((actor) => present.has(actor)),
      passages,
    });
  }
}
