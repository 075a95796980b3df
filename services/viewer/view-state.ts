import { map, merge, share, tap, type Observable, type Subscription } from 'rxjs';
import type { PortName } from '../../shared/sim/facts.js';
import type { TraceEvent, TraceEventOf } from '../../shared/sim/trace-event.js';
import { shortened } from '../../shared/text/shorten.js';
import { eventInWords } from '../trace/words.js';
import { MessageLog, type LoggedMessage } from './message-log.js';
import type { ActiveFault, Incident } from './protocol.js';
import type { Source } from './sources/source.js';

const INCIDENTS_KEPT = 100;
const INCIDENT_CHARS = 2000;
/** Actors, and requests, of one violation. More would not fit a banner or a filter. */
const MAX_LINKED = 50;
const FAULTS_KEPT = 1000;
const REQUESTS_KEPT = 10_000;

/** A point of a run, which a replay can reach again. */
export interface Position {
  readonly steps: number;
  readonly nowNs: number;
}

function activeFaultOf({ actor, fault, options }: TraceEventOf<'fault-began' | 'fault-ended'>): ActiveFault {
  const { port } = options as { port?: PortName };
  return { actor, fault, port: port === 'a' || port === 'b' ? port : undefined };
}

/** What has been seen of a source so far. */
export class ViewState {
  readonly log = new MessageLog();
  readonly logged$: Observable<LoggedMessage>;
  /** The latest violations and torn sectors, as a new list whenever there is one more. */
  incidents: readonly Incident[] = [];
  violations = 0;
  readonly activeFaults: ActiveFault[] = [];
  /** By id, in order of arrival. */
  readonly openRequests: Map<number | null, TraceEventOf<'arrival'>> = new Map();
  /** How many steps the source has taken, and the time of the last. */
  steps = 0;
  stepNs = 0;
  private readonly subscription: Subscription;

  constructor(readonly source: Source) {
    this.logged$ = merge(
      source.messages$.pipe(map((line) => this.log.add(line, this.steps))),
      source.events$.pipe(
        tap((event) => this.take(event)),
        map((event) => this.log.addEvent(event, this.steps)),
      ),
    ).pipe(share());
    this.subscription = this.logged$.subscribe();
  }

  get position(): Position {
    return { steps: this.steps, nowNs: this.source.nowNs };
  }

  /** As the source's. */
  advance(untilNs: number): boolean {
    this.steps++;
    const hasRun = this.source.advance(untilNs);
    if (hasRun) this.stepNs = this.source.nowNs;
    else this.steps--;
    return hasRun;
  }

  close(): void {
    this.subscription.unsubscribe();
    this.source.close();
  }

  private take(event: TraceEvent): void {
    const { activeFaults, openRequests } = this;
    const { mechanisms } = this.source;
    const { t } = event;
    switch (event.type) {
      case 'arrival':
        if (openRequests.size < REQUESTS_KEPT) openRequests.set(event.request, event);
        return;
      case 'request':
        openRequests.delete(event.request);
        return mechanisms.endRefusal(event.drive, event.request, t);
      case 'fault-began':
        if (activeFaults.length < FAULTS_KEPT) activeFaults.push(activeFaultOf(event));
        return;
      case 'fault-ended': {
        const { actor, fault, port } = activeFaultOf(event);
        const index = activeFaults.findIndex(
          (each) => each.actor === actor && each.fault === fault && each.port === port,
        );
        if (index >= 0) activeFaults.splice(index, 1);
        return;
      }
      case 'seek-stopped':
        return mechanisms.stopSeek(event.actor, event, t);
      case 'torn': {
        const { actor, request, sector } = event;
        mechanisms.tear(actor, sector, t);
        const requests = request === null ? [] : [request];
        return this.add({ t, kind: 'torn', text: eventInWords(event), isViolation: false, actors: [actor], requests });
      }
      case 'violation': {
        const { kind, message, notes = [] } = event;
        const [actors, requests] = [event.actors.slice(0, MAX_LINKED), event.requests.slice(0, MAX_LINKED)];
        const text = shortened(message, INCIDENT_CHARS);
        this.violations++;
        return this.add({ t, kind, text, isViolation: true, actors, requests, hasNotes: notes.length > 0 });
      }
    }
  }

  private add(incident: Incident): void {
    this.incidents = [...this.incidents, incident].slice(-INCIDENTS_KEPT);
  }
}
