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
  ECC_MODE,
  IMODE,
  IOPB_BYTES,
  SECTOR_BYTES,
  setWord,
  THROT,
  THROTTLE_CYCLES,
} from '../codes.js';
import { ECC } from '../drive/ecc.js';
import { EXTRA_SLOTS } from '../drive/format.js';
import type { SmdSpec, Volume } from '../drive/layout.js';
import { dmaTimeoutNs } from '../links/multibus.js';
import type { BoardSpec } from '../options.js';
import type { DispatcherEvent } from './backplane.js';
import type { Job, JobDone, Size } from './job.js';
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
  const iopb = iopbFor(unit, command, volume.driveType, true);
  const track = Math.floor((sector - volume.firstSector) / sectorsPerTrack);
  iopb[BYTE.HEAD] = track % volume.heads;
  iopb[BYTE.SECT] = sector % sectorsPerTrack;
  setWord(iopb, BYTE.CYL, Math.floor(track / volume.heads));
  setWord(iopb, BYTE.SCNT, count);
  return iopb;
}

/** An IOPB is fetched, perhaps again after an attention, and then its ECC words and its status are stored. */
const IOPB_DMA_NS = 4 * dmaTimeoutNs(IOPB_BYTES);
/** A seek may wait for the arm's last one, and ASR adds a recalibration and another. */
const SEEKS_TO_START = 4;

/**
 * The longest that a transfer can take. Each sector may wait out the DMA timer and then a revolution, and each track
 * may need a seek. A burst is located once, or in ECC mode 2 for each sector; a search may fail twice.
 */
function longestTransferNs({ spec: { options }, drive }: Unit, sectors: number): number {
  const { sectorsPerTrack } = drive.geometry;
  const turnNs = revolutionNs(drive.rpm);
  const slotNs = turnNs / sectorsPerTrack;
  const sectorNs = dmaTimeoutNs(options.byteMode ? SECTOR_BYTES : SECTOR_BYTES / 2) + turnNs + slotNs;
  const bursts = options.eccMode === ECC_MODE.CORRECT ? sectors : 1;
  const burstNs = (slotNs * ECC.naturalBits) / (8 * SECTOR_BYTES);
  const searchNs = turnNs + (EXTRA_SLOTS + 1) * slotNs;
  const seeks = SEEKS_TO_START + Math.ceil(sectors / sectorsPerTrack);
  return sectors * sectorNs + bursts * burstNs + 2 * searchNs + seeks * drive.seek.maxNs;
}

/** Hands an IOPB to the dispatcher, on behalf of the current request. */
export function submit(unit: Unit, iopb: number[], size: Size | null, sectors: number, data = NO_DATA): Job {
  const movesHeads = (iopb[BYTE.COMM] & COMM.CODE) !== COMMAND.READ_DRIVE_STATUS;
  const longestNs = IOPB_DMA_NS + (movesHeads ? Math.ceil(longestTransferNs(unit, sectors)) : 0);
  const job: Job = {
    client: unit.self,
    line: unit.line,
    request: unit.io.request,
    area: unit.area,
    iopb,
    size,
    sectors,
    data,
    longestNs: Math.min(longestNs, MAX_TIME_NS / 100),
    address: -1,
    buffer: -1,
    queuedNs: -1,
    isAborted: false,
    setsSize: false,
  };
  unit.dispatcher.post({ type: 'submit', job });
  return job;
}
