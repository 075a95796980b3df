import { map, merge, share, Subscription, type Observable } from 'rxjs';
import { MessageLog, type LoggedMessage } from './message-log.js';
import type { Incident } from './protocol.js';
import type { Source } from './sources/source.js';

const INCIDENTS_KEPT = 100;

/** What has been seen of a source so far. It only listens. */
export class ViewState {
  readonly log = new MessageLog();
  readonly logged$: Observable<LoggedMessage>;
  /** The latest, as a new list whenever there is one more. */
  incidents: readonly Incident[] = [];
  violations = 0;
  private readonly subscriptions = new Subscription();

  constructor(readonly source: Source) {
    this.logged$ = merge(
      source.messages$.pipe(map((line) => this.log.add(line))),
      source.programEvents$.pipe(map((event) => this.log.addEvent(event))),
    ).pipe(share());
    this.subscriptions.add(this.logged$.subscribe());
    this.subscriptions.add(
      source.model?.incidents$.subscribe((incident) => {
        this.incidents = [...this.incidents, incident].slice(-INCIDENTS_KEPT);
        if (incident.isViolation) this.violations++;
      }),
    );
  }

  close(): void {
    this.subscriptions.unsubscribe();
    this.source.close();
  }
}
