import type { Observable } from 'rxjs';
import { Broadcast, type Listener } from './broadcast.js';
import type { Fact } from './facts.js';
import { objectList } from './fifo.js';

export interface Observation<F extends Fact = Fact> {
  readonly t: number;
  readonly actor: string;
  /** The actor's place in name order. Observations are ordered by time, then rank, then as each actor made them. */
  readonly rank: number;
  readonly request: number;
  readonly fact: F;
}

export type FactOf<T extends Fact['type']> = Extract<Fact, { type: T }>;

type Emit = (observation: Observation) => void;
type Linker = (...listeners: Listener<Observation>[]) => Emit;

const linkers = new Map<string, Linker>();

/**
 * Writes out a function that calls the listeners of an observation's type, each from a call site of its own, which V8
 * can inline. Hubs with the same subscriptions share the code.
 */
function emitterOf(byType: ReadonlyMap<string, Broadcast<Observation>>): Emit {
  const all: Listener<Observation>[] = [];
  let cases = '';
  for (const [type, { listeners }] of byType) {
    const calls = listeners.map((listener) => `listener${all.push(listener) - 1}.next(observation);`);
    cases += `case ${JSON.stringify(type)}: ${calls.join(' ')} return;\n`;
  }
  let link = linkers.get(cases);
  if (!link) {
    const body = `return function emit(observation) { switch (observation.fact.type) { ${cases} } };`;
    linkers.set(cases, (link = new Function(...all.map((_, n) => `listener${n}`), body) as Linker));
  }
  return link(...all);
}

/** Hands observations, in order, to whoever subscribed to their type. */
export class ObservationHub {
  private readonly byType = new Map<string, Broadcast<Observation>>();
  private readonly everything = new Broadcast<Observation>();
  private emitByType: Emit | undefined = undefined;
  readonly all$: Observable<Observation> = this.everything.values$;

  of<T extends Fact['type']>(type: T): Observable<Observation<FactOf<T>>> {
    let broadcast = this.byType.get(type);
    if (!broadcast) this.byType.set(type, (broadcast = new Broadcast(() => (this.emitByType = undefined))));
    return broadcast.values$ as Observable<Observation<FactOf<T>>>;
  }

  emit(observation: Observation): void {
    (this.emitByType ??= emitterOf(this.byType))(observation);
    if (this.everything.observed) this.everything.next(observation);
  }
}

/** Holds one instant's observations back until time moves on, since actors do not run in name order. */
export class ObservationOrder {
  private readonly held = objectList<Observation | undefined>();
  private count = 0;
  private heldNs = NaN;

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
