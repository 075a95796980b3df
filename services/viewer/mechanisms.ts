import { seekUntil } from '../../shared/sim/facts.js';
import type {
  NotedFact,
  PortName,
  RejectionFact,
  SeekFact,
  SeekStoppedFact,
  TransferFact,
} from '../../shared/sim/facts.js';
import { emptyFifo, firstOf, takeFrom, type Fifo } from '../../shared/sim/fifo.js';
import type { DriveView } from './protocol.js';

const MAX_ARMS = 8;

interface Timed<F> {
  readonly t: number;
  readonly fact: F;
}

interface DriveEvent extends Timed<NotedFact | RejectionFact> {
  readonly actor: string;
  readonly request?: number | null;
}

/** A port has been turned away, and has not had the drive since. */
export interface Refusal {
  readonly port: PortName;
  readonly request: number | null;
  readonly sinceNs: number;
}

interface Mechanism {
  /** What lies ahead of the clock. */
  readonly coming: Fifo<DriveEvent>;
  readonly seeks: Map<number, Timed<SeekFact>>;
  /** By arm. A trace may tell of a stop before the seek that it cut short. */
  readonly stops: Map<number, SeekStoppedFact>;
  /** When each sector was torn, until it is written again. */
  readonly torn: Map<number, number>;
  lastSeek?: Timed<SeekFact>;
  lastTransfer?: Timed<TransferFact>;
  owner: PortName | null;
  refusal?: Refusal;
}

function cylinderAt(nowNs: number, { t, fact }: Timed<SeekFact>): number {
  const share = nowNs >= t + fact.durationNs ? 1 : (nowNs - t) / fact.durationNs;
  return fact.fromCylinder + share * (fact.toCylinder - fact.fromCylinder);
}

function asItWent({ stops }: Mechanism, { t, fact }: Timed<SeekFact>): Timed<SeekFact> {
  const stop = stops.get(fact.arm);
  return { t, fact: stop?.beganNs === t ? seekUntil(fact, stop) : fact };
}

function apply(drive: Mechanism, { t, request, fact }: DriveEvent): void {
  switch (fact.type) {
    case 'reservation':
      drive.owner = fact.owner;
      if (fact.owner === drive.refusal?.port) drive.refusal = undefined;
      return;
    case 'rejection':
      if (drive.refusal?.port !== fact.port || drive.refusal.request !== (request || null))
        drive.refusal = { port: fact.port, request: request || null, sinceNs: t };
      return;
    case 'transfer':
      drive.lastTransfer = { t, fact };
      if (fact.op === 'write' && t > (drive.torn.get(fact.sector) ?? t)) drive.torn.delete(fact.sector);
      return;
    case 'seek':
      if (fact.arm < MAX_ARMS) drive.seeks.set(fact.arm, (drive.lastSeek = { t, fact }));
  }
}

/** Where each drive's arms are, who holds it, and whom it turns away. */
export class Mechanisms {
  private readonly drives = new Map<string, Mechanism>();

  /** `restCylinder` is where an arm is until it is seen to move. */
  constructor(private readonly restCylinder: number | null) {}

  /** Each drive's events come in order, and may be ahead of the clock. */
  add(event: DriveEvent, nowNs: number): void {
    this.at(event.actor, nowNs).coming.items.push(event);
  }

  tear(name: string, sector: number, nowNs: number): void {
    if (sector >= 0) this.at(name, nowNs).torn.set(sector, nowNs);
  }

  stopSeek(name: string, stop: SeekStoppedFact, nowNs: number): void {
    if (stop.arm < MAX_ARMS) this.at(name, nowNs).stops.set(stop.arm, stop);
  }

  /** That request no longer asks for the drive. */
  endRefusal(name: string, request: number | null, nowNs: number): void {
    const drive = this.at(name, nowNs);
    if (drive.refusal?.request === request) drive.refusal = undefined;
  }

  /** If the other port still holds the drive. */
  refusalAt(name: string, nowNs: number): Refusal | undefined {
    const { owner, refusal } = this.at(name, nowNs);
    return owner === null || owner === refusal?.port ? undefined : refusal;
  }

  view(name: string, nowNs: number): DriveView {
    const drive = this.at(name, nowNs);
    const { owner, seeks, torn, lastSeek, lastTransfer } = drive;
    const moves = [...seeks.values()].map((seek) => asItWent(drive, seek));
    const isSeeking = moves.some(({ t, fact }) => nowNs < t + fact.durationNs);
    // A transfer is told of when it ends. In a stream, the next is then under way.
    const isMovingData = lastTransfer && nowNs - lastTransfer.t <= 2 * lastTransfer.fact.transferNs;
    const resting = this.restCylinder === null || seeks.has(0) ? [] : [this.restCylinder];
    return {
      name,
      owner,
      arms: [...resting, ...moves.map((seek) => cylinderAt(nowNs, seek))],
      doing: isSeeking ? 'seek' : isMovingData ? lastTransfer.fact.op : null,
      cylinder: lastSeek ? asItWent(drive, lastSeek).fact.toCylinder : this.restCylinder,
      tornSectors: torn.size || undefined,
    };
  }

  private at(name: string, nowNs: number): Mechanism {
    let drive = this.drives.get(name);
    if (!drive) {
      drive = { coming: emptyFifo(), seeks: new Map(), stops: new Map(), torn: new Map(), owner: null };
      this.drives.set(name, drive);
    }
    while ((firstOf(drive.coming)?.t ?? Infinity) <= nowNs) apply(drive, takeFrom(drive.coming));
    return drive;
  }
}
