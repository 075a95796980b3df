import { revolutionNs } from '../../../shared/disk/rotation.js';
import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { MAX_TIME_NS } from '../../../shared/sim/time.js';
import type { DriverLine } from '../../common/host/driver.js';
import {
  blankIopb,
  BYTE,
  COMM,
  COMMAND,
  DRIVE,
  IMODE,
  relocationOf,
  setWord,
  THROT,
  THROTTLE_CYCLES,
} from '../codes.js';
import type { SmdSpec, Volume } from '../drive/layout.js';
import type { BoardSpec } from '../options.js';
import type { Job, JobDone, Size } from './chain.js';
import type { DispatcherEvent } from './dispatcher.js';
import type { Area } from './memory-map.js';

/** The IOPBs that the driver makes for one unit. */

export interface Unit {
  readonly io: Io;
  readonly self: Mailbox<JobDone>;
  readonly dispatcher: Mailbox<DispatcherEvent>;
  readonly spec: BoardSpec;
  readonly unit: number;
  readonly drive: SmdSpec;
  readonly volumes: readonly Volume[];
  readonly line: DriverLine;
  readonly area: Area;
}

export const NO_DATA: readonly SectorValue[] = [];

export function iopbFor(
  { spec: { options }, unit }: Unit,
  command: number,
  driveType: number,
  holds: boolean,
): number[] {
  const iopb = blankIopb();
  iopb[BYTE.COMM] = COMM.AUD | COMM.RELO | COMM.IEN | command;
  iopb[BYTE.IMODE] =
    IMODE.IEI | IMODE.ASR | (holds ? IMODE.HDP : 0) | (options.overlapSeeks ? IMODE.EEF : 0) | options.eccMode;
  iopb[BYTE.THROT] = (options.byteMode ? THROT.BWM : 0) | THROTTLE_CYCLES.indexOf(options.throttle);
  iopb[BYTE.DRIVE] = (driveType << DRIVE.TYPE_SHIFT) | unit;
  return iopb;
}

export function sizeOf(unit: Unit, { driveType, heads, headOffset }: Volume): Size {
  const { cylinders, sectorsPerTrack } = unit.drive.geometry;
  const iopb = iopbFor(unit, COMMAND.SET_DRIVE_SIZE, driveType, true);
  iopb[BYTE.HEAD] = heads - 1;
  iopb[BYTE.SECT] = sectorsPerTrack - 1;
  setWord(iopb, BYTE.CYL, cylinders - 1);
  iopb[BYTE.HDOFST] = headOffset;
  return { driveType, key: `${cylinders} ${heads} ${sectorsPerTrack} ${headOffset}`, iopb };
}

/** A read or write of `count` sectors from a linear one, all within `volume`. */
export function transferIopb(unit: Unit, command: number, volume: Volume, sector: number, count: number): number[] {
  const { sectorsPerTrack } = unit.drive.geometry;
  const { buffer } = unit.area;
  const iopb = iopbFor(unit, command, volume.driveType, true);
  const track = Math.floor((sector - volume.firstSector) / sectorsPerTrack);
  iopb[BYTE.HEAD] = track % volume.heads;
  iopb[BYTE.SECT] = sector % sectorsPerTrack;
  setWord(iopb, BYTE.CYL, Math.floor(track / volume.heads));
  setWord(iopb, BYTE.SCNT, count);
  setWord(iopb, BYTE.DATA, buffer);
  setWord(iopb, BYTE.DATAR, relocationOf(unit.spec.options.addressing, buffer));
  return iopb;
}

/** Hands an IOPB to the dispatcher. At worst, each of its `sectors` costs a revolution, and each track a seek. */
export function submit(unit: Unit, iopb: number[], size: Size | null, sectors: number, data = NO_DATA): Job {
  const { io, drive } = unit;
  const seeks = Math.ceil(sectors / drive.geometry.sectorsPerTrack);
  const job: Job = {
    client: unit.self,
    line: unit.line,
    request: io.request,
    area: unit.area,
    iopb,
    size,
    data,
    longestNs: Math.min(Math.ceil(sectors * revolutionNs(drive.rpm)) + seeks * drive.seek.maxNs, MAX_TIME_NS / 100),
    queuedNs: -1,
    isAborted: false,
    setsSize: false,
  };
  unit.dispatcher.post({ type: 'submit', job });
  return job;
}
