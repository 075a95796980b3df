import type { NotedFact, PortName, SeekFact, TransferFact } from '../../shared/sim/facts.js';
import { emptyFifo, firstOf, takeFrom, type Fifo } from '../../shared/sim/fifo.js';
import type { DriveView } from './protocol.js';

const MAX_ARMS = 8;

interface Timed<F> {
  readonly t: number;
  readonly fact: F;
}

interface DriveEvent extends Timed<NotedFact> {
  readonly actor: string;
}

interface Mechanism {
  /** What lies ahead of the clock. */
  readonly coming: Fifo<DriveEvent>;
  readonly seeks: Map<number, Timed<SeekFact>>;
  lastSeek?: Timed<SeekFact>;
  lastTransfer?: Timed<TransferFact>;
  owner: PortName | null;
}

function cylinderAt(nowNs: number, { t, fact }: Timed<SeekFact>): number {
  const share = nowNs >= t + fact.durationNs ? 1 : (nowNs - t) / fact.durationNs;
  return fact.fromCylinder + share * (fact.toCylinder - fact.fromCylinder);
}

/** Where each drive's arms are, and who holds it. */
export class Mechanisms {
  private readonly drives = new Map<string, Mechanism>();

  /** `restCylinder` is where an arm is until it is seen to move. */
  constructor(private readonly restCylinder: number | null) {}

  /** Each drive's events come in order, and may be ahead of the clock. */
  add(event: DriveEvent, nowNs: number): void {
    this.at(event.actor, nowNs).coming.items.push(event);
  }

  view(name: string, nowNs: number): DriveView {
    const { owner, seeks, lastSeek, lastTransfer } = this.at(name, nowNs);
    const moves = [...seeks.values()];
    const isSeeking = moves.some(({ t, fact }) => nowNs < t + fact.durationNs);
    // A transfer is told of when it ends. In a stream, the next is then under way.
    const isMovingData = lastTransfer && nowNs - lastTransfer.t <= 2 * lastTransfer.fact.transferNs;
    const resting = this.restCylinder === null || seeks.has(0) ? [] : [this.restCylinder];
    return {
      name,
      owner,
      arms: [...resting, ...moves.map((seek) => cylinderAt(nowNs, seek))],
      doing: isSeeking ? 'seek' : isMovingData ? lastTransfer.fact.op : null,
      cylinder: lastSeek?.fact.toCylinder ?? this.restCylinder,
    };
  }

  private at(name: string, nowNs: number): Mechanism {
    let drive = this.drives.get(name);
    if (!drive) this.drives.set(name, (drive = { coming: emptyFifo(), seeks: new Map(), owner: null }));
    while ((firstOf(drive.coming)?.t ?? Infinity) <= nowNs) {
      const { t, fact } = takeFrom(drive.coming);
      if (fact.type === 'reservation') drive.owner = fact.owner;
      else if (fact.type === 'transfer') drive.lastTransfer = { t, fact };
      else if (fact.arm < MAX_ARMS) drive.seeks.set(fact.arm, (drive.lastSeek = { t, fact }));
    }
    return drive;
  }
}
