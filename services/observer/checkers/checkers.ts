import { EMPTY, merge, type Observable } from 'rxjs';
import { DRIVE_TYPES } from '../../../machines/catalogue.js';
import { Media } from '../../../machines/common/drive/media.js';
import type { DriveSpec, Hardware } from '../../../machines/common/spec.js';
import { ImageReader } from '../../../shared/disk/image.js';
import type { ObservationHub } from '../../../shared/sim/observations.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { Violation } from '../violations.js';
import { corruptionViolations, type Baseline } from './corruption.js';
import { deadlockViolations } from './deadlock.js';
import { exclusionViolations } from './exclusion.js';
import { programViolations } from './invariant.js';
import { livelockViolations } from './livelock.js';
import { lostUpdateViolations } from './lost-update.js';
import { StarvationChecker } from './starvation.js';

/** The checkers of some whole islands. One that could find nothing in the scenario is left out, and costs nothing. */
export class Checkers {
  /** To be subscribed to once, before the run. */
  readonly violations$: Observable<Violation>;
  private readonly starvation: StarvationChecker;
  private readonly images = new ImageReader();

  constructor(hub: ObservationHub, scenario: Scenario, hardware: Hardware) {
    const { workloads, starvationAfterNs } = scenario;
    const baselines = new Map(hardware.drives.map((drive) => [drive.name, this.baselineOf(drive)]));
    const patterns = new Set(workloads.map(({ pattern }) => pattern));
    this.starvation = new StarvationChecker(hub, hardware, starvationAfterNs);
    this.violations$ = merge(
      corruptionViolations(hub, baselines),
      exclusionViolations(hub),
      patterns.has('update') ? lostUpdateViolations(hub, workloads) : EMPTY,
      patterns.has('copy') || patterns.has('program') ? deadlockViolations(hub, workloads) : EMPTY,
      workloads.some(({ onBusy }) => onBusy === 'steal')
        ? livelockViolations(hub, workloads, starvationAfterNs)
        : EMPTY,
      patterns.has('program') ? programViolations(hub, scenario, hardware) : EMPTY,
      this.starvation.violations$,
    );
  }

  /** Judges the waits that are still open. */
  checkUntil(nowNs: number): void {
    this.starvation.checkAll(nowNs);
  }

  close(): void {
    this.images.close();
  }

  /** A pack changes in place as the run goes on, so what it held at first is not known. */
  private baselineOf(drive: DriveSpec): Baseline {
    const { sectorBytes } = drive;
    if (drive.pack) return { sectorBytes, initial: () => undefined };
    const media = new Media(drive, DRIVE_TYPES.of(drive), this.images);
    return { sectorBytes, initial: (sector) => media.initial(sector) };
  }
}
