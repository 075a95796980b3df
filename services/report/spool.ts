import type { FaultSpec } from '../../machines/common/spec.js';
import { Broadcast } from '../../shared/sim/broadcast.js';
import type { Delivery, Link } from '../../shared/sim/link.js';
import { ObservationHub, type Observation } from '../../shared/sim/observations.js';
import type { IslandRun } from '../simulation/island-run.js';
import { TemporaryFile } from '../trace/temporary-file.js';
import type { RequestDetail } from './data.js';
import type { Wanted } from './replay.js';
import { RequestRecorder } from './request-recorder.js';

const ENTRIES_PER_BLOCK = 2048;

/** A message, with its link as a subject. */
type KeptDelivery = Omit<Delivery, 'link'> & { readonly subject: string };

/** A run that an emulator takes part in cannot be made again. So all that its requests do is kept in a temporary file. */
export class RequestSpool {
  private readonly file = new TemporaryFile();
  private readonly blockBytes: number[] = [];
  private entries: (Observation | KeptDelivery)[] = [];

  constructor(private readonly run: Pick<IslandRun, 'hub' | 'network' | 'island'>) {
    run.hub.all$.subscribe((observation) => {
      if (observation.request !== 0 || ['reservation', 'note'].includes(observation.fact.type))
        this.entries.push(observation);
    });
    run.network.deliveries$.subscribe(({ link, notes: _notes, ...delivery }) => {
      if (delivery.request === 0) return;
      // Observations lag behind messages, and what led to this one belongs before it.
      run.network.flushPast();
      this.entries.push({ ...delivery, notes: undefined, subject: link.subject });
    });
  }

  /** Call now and then, between events. */
  drain(): void {
    if (this.entries.length < ENTRIES_PER_BLOCK) return;
    const block = Buffer.from(JSON.stringify(this.entries));
    this.file.append(block);
    this.blockBytes.push(block.length);
    this.entries = [];
  }

  detailsOf(wanted: readonly Wanted[], endNs: number, faults: readonly FaultSpec[]): RequestDetail[] {
    const { island } = this.run;
    const links = new Map(island.links.map((link) => [link.subject, link]));
    const [hub, deliveries] = [new ObservationHub(), new Broadcast<Delivery>()];
    const network = { deliveries$: deliveries.values$, flush: (): void => undefined };
    const recorder = new RequestRecorder(hub, network, new Set(wanted.map(({ id }) => id)), island, faults);
    for (const entries of this.blocks()) {
      if (recorder.isDone) break;
      for (const entry of entries) {
        if ('fact' in entry) hub.emit(entry);
        else deliveries.next({ ...entry, link: links.get(entry.subject) as Link });
      }
    }
    return recorder.finish(endNs);
  }

  close(): void {
    this.file.close();
  }

  private *blocks(): Generator<(Observation | KeptDelivery)[]> {
    let position = 0;
    for (const bytes of this.blockBytes) {
      const block = Buffer.allocUnsafe(bytes);
      this.file.read(block, position);
      position += bytes;
      yield JSON.parse(block.toString()) as (Observation | KeptDelivery)[];
    }
    yield this.entries;
  }
}
