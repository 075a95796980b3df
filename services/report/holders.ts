import type { PortName } from '../../shared/sim/facts.js';
import type { ObservationHub } from '../../shared/sim/observations.js';
import type { RequestTracker } from '../observer/requests.js';

/** Who has a drive, at one moment. */
export interface Holder {
  readonly port: PortName | null;
  /** The latest request that the drive was taken for, or that it served; 0 for none. */
  readonly request: number;
  readonly workload: string | undefined;
  /** How many requests have had the drive so far. */
  readonly turn: number;
}

const NOBODY: Holder = { port: null, request: 0, workload: undefined, turn: 0 };

/** Follows whose turn it is at each drive. */
export class Holders {
  private readonly holders = new Map<string, Holder>();
  /** By drive: the open requests that have been counted. A drive may serve several at once. */
  private readonly counted = new Map<string, WeakSet<object>>();

  constructor(
    hub: ObservationHub,
    private readonly tracker: RequestTracker,
  ) {
    hub.of('reservation').subscribe(({ actor, request, fact: { owner } }) => {
      this.holders.set(actor, { ...this.of(actor), port: owner });
      if (owner !== null) this.serve(actor, request, true);
    });
    hub.of('transfer').subscribe(({ actor, request }) => this.serve(actor, request, false));
  }

  /** The same object until something changes. */
  of(drive: string): Holder {
    return this.holders.get(drive) ?? NOBODY;
  }

  private serve(drive: string, request: number, isTaken: boolean): void {
    const [holder, open] = [this.of(drive), this.tracker.open.spentBy(request)];
    if (request === holder.request || (!open && !isTaken)) return;
    const counted = this.counted.get(drive) ?? new WeakSet();
    const turn = holder.turn + (open && !counted.has(open) ? 1 : 0);
    if (open) this.counted.set(drive, counted.add(open));
    this.holders.set(drive, { port: holder.port, request, workload: open?.workload, turn });
  }
}
