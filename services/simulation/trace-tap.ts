import { merge } from 'rxjs';
import type { Ordered } from '../../shared/bus/merge.js';
import { traceLineOf } from '../../shared/sim/link.js';
import type { Network } from '../../shared/sim/network.js';
import type { ObservationHub } from '../../shared/sim/observations.js';
import { MAX_TIME_NS } from '../../shared/sim/time.js';
import { TRACED_FACTS, traceEventOf } from '../../shared/sim/trace-event.js';
import { EVENT_RANK } from '../trace/writer.js';

/** Turns what one process's actors send and do into the entries that a `TraceWriter` takes, in their order. */
export class TraceTap {
  /** The network must be `noting`. Events run before `endNs`. */
  constructor(
    private readonly run: { readonly network: Network; readonly hub: ObservationHub; readonly endNs: number },
    private readonly ranks: ReadonlyMap<string, number>,
    private readonly add: (entry: Ordered) => void,
  ) {
    const { network, hub, endNs } = run;
    network.keepNotesFrom(endNs);
    merge(...TRACED_FACTS.map((type) => hub.of(type))).subscribe((observation) =>
      add([observation.t, EVENT_RANK + observation.rank, 0, JSON.stringify(traceEventOf(observation))]),
    );
    network.deliveries$.subscribe((delivery) => {
      network.flushPast();
      add([delivery.t, ranks.get(delivery.link.from) as number, delivery.seq, JSON.stringify(traceLineOf(delivery))]);
    });
  }

  /** Call when the run is over, and the network flushed. Adds what the drives did after their last messages. */
  finish(): void {
    const rankOf = (actor: string): number => this.ranks.get(actor) as number;
    for (const [actor, notes] of this.run.network.unsentNotes().sort(([a], [b]) => rankOf(a) - rankOf(b))) {
      for (const { t, type, request, ...fields } of notes)
        this.add([MAX_TIME_NS, EVENT_RANK + rankOf(actor), 0, JSON.stringify({ t, type, actor, request, ...fields })]);
    }
  }
}
