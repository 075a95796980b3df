import type { DriveSpec } from '../../machines/common/spec.js';
import type { PortName, TransferFact } from '../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../shared/sim/observations.js';
import { MAX_TIME_NS, MS, US } from '../../shared/sim/time.js';
import {
  addBusy,
  busyShare,
  copyOfMeter,
  endBusyBy,
  idleMeter,
  type BusyMeter,
  type EarliestEnd,
} from './busy-meter.js';
import { ByActor } from './by-actor.js';
import type { Grid } from './grid.js';
import type { DriveResult, PortResult } from './result.js';

export interface DriveTally {
  readonly busy: BusyMeter;
  seeks: number;
  lostRevolutions: number;
  seekNs: number;
  rotationNs: number;
  transferNs: number;
  readonly ports: Record<PortName, { readonly reserved: BusyMeter; rejections: number }>;
}

interface DriveState {
  readonly tally: DriveTally;
  /** A revolution, less what rounding may take from it. */
  readonly lateNs: number;
  owner: PortName | null;
  ownedSinceNs: number;
  /** By arm. */
  readonly seekEndsNs: number[];
  nextSector: number;
  lastTransferNs: number;
}

function copyOfTally({ busy, seeks, lostRevolutions, seekNs, rotationNs, transferNs, ports }: DriveTally): DriveTally {
  const [a, b] = [ports.a, ports.b].map(({ reserved, rejections }) => ({
    reserved: copyOfMeter(reserved),
    rejections,
  }));
  return { busy: copyOfMeter(busy), seeks, lostRevolutions, seekNs, rotationNs, transferNs, ports: { a, b } };
}

export class DriveMetrics {
  private readonly drives = new ByActor<DriveState>();

  constructor(
    hub: ObservationHub,
    specs: readonly DriveSpec[],
    private readonly warmupNs: number,
    grid: Grid | null,
    private readonly earliestEnd: EarliestEnd,
  ) {
    for (const { name, rpm } of specs) {
      const [a, b] = [0, 1].map(() => ({ reserved: idleMeter(warmupNs, grid), rejections: 0 }));
      const tally = {
        busy: idleMeter(warmupNs, grid),
        seeks: 0,
        lostRevolutions: 0,
        seekNs: 0,
        rotationNs: 0,
        transferNs: 0,
        ports: { a, b },
      };
      this.drives.set(name, {
        tally,
        lateNs: 60e9 / rpm - US,
        owner: null,
        ownedSinceNs: 0,
        seekEndsNs: [],
        nextSector: -1,
        lastTransferNs: 0,
      });
    }
    hub.of('transfer').subscribe((observation) => this.addTransfer(observation));
    hub.of('seek').subscribe(({ t, actor, fact }) => {
      const { tally, seekEndsNs } = this.stateOf(actor);
      addBusy(tally.busy, t, (seekEndsNs[fact.arm] = t + fact.durationNs), earliestEnd(t));
      if (t < warmupNs) return;
      tally.seeks++;
      tally.seekNs += fact.durationNs;
    });
    hub.of('seek-stopped').subscribe(({ t, actor, fact }) => {
      const { tally, seekEndsNs } = this.stateOf(actor);
      seekEndsNs[fact.arm] = t;
      endBusyBy(tally.busy, Math.max(...Object.values(seekEndsNs)));
      if (fact.beganNs >= warmupNs) tally.seekNs -= fact.leftNs;
    });
    hub.of('rejection').subscribe(({ t, actor, fact }) => {
      if (t >= warmupNs) this.stateOf(actor).tally.ports[fact.port].rejections++;
    });
    hub.of('reservation').subscribe(({ t, actor, fact }) => {
      const state = this.stateOf(actor);
      if (state.owner !== null) addBusy(state.tally.ports[state.owner].reserved, state.ownedSinceNs, t, earliestEnd(t));
      state.owner = fact.owner;
      state.ownedSinceNs = t;
    });
  }

  tallies(): [string, DriveTally][] {
    return [...this.drives].map(([name, { owner, ownedSinceNs, tally: state }]) => {
      const tally = copyOfTally(state);
      if (owner !== null) addBusy(tally.ports[owner].reserved, ownedSinceNs, MAX_TIME_NS, 0);
      return [name, tally];
    });
  }

  private stateOf(drive: string): DriveState {
    return this.drives.get(drive) as DriveState;
  }

  /** A revolution is lost when a sector follows on from the last one, but a whole turn or more after it. */
  private addTransfer(observation: Observation<TransferFact>): void {
    const { t, fact } = observation;
    const state = this.drives.of(observation) as DriveState;
    const startNs = t - fact.transferNs;
    addBusy(state.tally.busy, startNs - fact.rotationNs, t, this.earliestEnd(t));
    if (t >= this.warmupNs) {
      state.tally.rotationNs += fact.rotationNs;
      state.tally.transferNs += fact.transferNs;
    }
    if (fact.sector < 0) return;
    if (fact.sector === state.nextSector && startNs - state.lastTransferNs >= state.lateNs && t >= this.warmupNs)
      state.tally.lostRevolutions++;
    state.nextSector = fact.sector + 1;
    state.lastTransferNs = t;
  }
}

export function driveResult(
  { busy, seeks, lostRevolutions, seekNs, rotationNs, transferNs, ports }: DriveTally,
  warmupNs: number,
  endNs: number,
): DriveResult {
  const portResult = (port: PortName): PortResult => ({
    reservedShare: busyShare(ports[port].reserved, warmupNs, endNs),
    rejections: ports[port].rejections,
  });
  return {
    utilisation: busyShare(busy, warmupNs, endNs),
    seeks,
    lostRevolutions,
    workMs: { seek: seekNs / MS, rotation: rotationNs / MS, transfer: transferNs / MS },
    ports: { a: portResult('a'), b: portResult('b') },
  };
}
