import { map, share, Subscription, type Observable } from 'rxjs';
import { Mechanisms } from './mechanisms.js';
import { MessageLog, type Logged } from './message-log.js';
import type { Incident } from './protocol.js';
import type { Source } from './sources/source.js';

const INCIDENTS_KEPT = 100;

/** What has been seen of a source so far. It only listens. */
export class Stage {
  readonly log = new MessageLog();
  readonly mechanisms: Mechanisms;
  readonly logged$: Observable<Logged>;
  /** The latest, as a new list whenever there is one more. */
  incidents: readonly Incident[] = [];
  violations = 0;
  private readonly subscriptions = new Subscription();

  constructor(readonly source: Source) {
    // Only a run that we joined late may have moved an arm unseen.
    this.mechanisms = new Mechanisms(source.again ? 0 : null);
    this.logged$ = source.messages$.pipe(
      map((line) => this.log.add(line)),
      share(),
    );
    this.subscriptions.add(this.logged$.subscribe());
    this.subscriptions.add(source.news$.subscribe((news) => this.mechanisms.add(news, source.nowNs)));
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
