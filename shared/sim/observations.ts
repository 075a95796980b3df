import type { Observable } from 'rxjs';
import { Broadcast } from './broadcast.js';
import type { Fact } from './facts.js';

export interface Observation<F extends Fact = Fact> {
  readonly t: number;
  readonly actor: string;
  /** The actor's place in name order. Observations are ordered by time, then rank, then as each actor made them. */
  readonly rank: number;
  readonly request: number;
  readonly fact: F;
}

export type FactOf<T extends Fact['type']> = Extract<Fact, { type: T }>;

/** Hands observations, in order, to whoever subscribed to their type. */
export class ObservationHub {
  private readonly byType = new Map<string, Broadcast<Observation>>();
  private readonly everything = new Broadcast<Observation>();
  readonly all$: Observable<Observation> = this.everything.values$;

  of<T extends Fact['type']>(type: T): Observable<Observation<FactOf<T>>> {
    let broadcast = this.byType.get(type);
    if (!broadcast) this.byType.set(type, (broadcast = new Broadcast()));
    return broadcast.values$ as Observable<Observation<FactOf<T>>>;
  }

  emit(observation: Observation): void {
    this.byType.get(observation.fact.type)?.next(observation);
    if (this.everything.observed) this.everything.next(observation);
  }
}

/** Holds one instant's observations back until time moves on, since actors do not run in name order. */
export class ObservationOrder {
  private readonly held: (Observation | undefined)[] = [];
  private count = 0;
  private heldNs = 0;

  constructor(private readonly hub: ObservationHub) {}

  add(observation: Observation): void {
    if (observation.t !== this.heldNs) {
      this.flush();
      this.heldNs = observation.t;
    }
    const { held } = this;
    let at = this.count++;
    for (; at > 0 && (held[at - 1] as Observation).rank > observation.rank; at--) held[at] = held[at - 1];
    held[at] = observation;
  }

  /** Flushes, unless what is held is of `nowNs`, to which more may be added. */
  flushBefore(nowNs: number): void {
    if (this.heldNs < nowNs) this.flush();
  }

  flush(): void {
    const { held, count } = this;
    this.count = 0;
    for (let i = 0; i < count; i++) {
      this.hub.emit(held[i] as Observation);
      held[i] = undefined;
    }
  }
}
