import type { SectorValue } from '../../../shared/disk/sector.js';
import { SECOND } from '../../../shared/sim/time.js';
import { CODE, COMMAND, SECTOR_BYTES } from '../codes.js';
import type { Format } from '../options.js';
import type { Gate, Sectoring } from '../links/cable.js';
import * as track from '../drive/format.js';
import { headOffsetOf } from './board.js';
import { headerTypeOf, interleaveOf, readsDefectMap, type Work } from './iopb.js';

/** The commands that use the disk sequencer, each as a run of blocks: sectors, or tracks. */

export interface Job {
  work: Work;
  sectoring: Sectoring;
  readonly format: Format;
  /** No block has passed under the head yet. */
  isFirst: boolean;
}

export interface Operation {
  readonly dma: 'store' | 'fetch' | null;
  /** Whether the sector count says how many blocks there are; otherwise DMA moves one at most. */
  readonly counted: boolean;
  blockBytes(job: Job): number;
  /** Why the next block cannot be done, or 0. */
  obstacle(job: Job): number;
  gate(job: Job, data: SectorValue): Gate;
  /** Moves the disk address and the count past a block. */
  advance(work: Work): void;
}

/** Assumed: the gap, sync bits, header and its check bits. */
const HEADER_FIELD_BYTES = 40;

function headOf({ head, size }: Work): number {
  return (head + headOffsetOf(size)) & 0xff;
}

function headerFor(work: Work, sector: number): number {
  return track.headerOf(work.cylinder, headOf(work), sector, headerTypeOf(work));
}

function ringOf({ slots, runtBytes }: Sectoring): number {
  return runtBytes > 0 ? slots - 1 : slots;
}

/** From index to index. */
export function trackNs(sectoring: Sectoring): number {
  const { slotBytes, runtBytes, bytesPerSecond } = sectoring;
  return Math.round(((ringOf(sectoring) * slotBytes + runtBytes) * SECOND) / bytesPerSecond);
}

/** Where a sector would be if none had been slipped, by the IOPB's interleave factor. */
function absoluteSlot({ work, sectoring, format }: Job, sector: number): number {
  const ring = ringOf(sectoring);
  if (sector >= ring) return sector;
  const places = track.placesOf(Math.min(work.size.maxSector + 1, ring), interleaveOf(work));
  return track.slotOf(places, ring, format, work.head, sector);
}

function nextTrack(work: Work): void {
  if (++work.head <= work.size.maxHead) return;
  work.head = 0;
  work.cylinder++;
}

/** 2.5.2.3.7. */
function nextSectors(work: Work, sectors: number): void {
  work.count -= sectors;
  work.sector += sectors;
  if (work.sector <= work.size.maxSector) return;
  work.sector = 0;
  nextTrack(work);
}

function sectorsLeftOnTrack({ count, size, sector }: Work): number {
  return Math.min(count, size.maxSector + 1 - sector);
}

/** 2.5.8.3.3 and 3.4.2. */
function trackSizeError({ work, sectoring, format }: Job): number {
  const { slots, slotBytes, runtBytes, bytesPerSecond } = sectoring;
  const sectors = work.size.maxSector + 1;
  if (runtBytes > 0 && runtBytes < HEADER_FIELD_BYTES) return CODE.LAST_SECTOR_TOO_SMALL;
  const isRuntShort = runtBytes > 0 && runtBytes < track.minRuntBytes(bytesPerSecond);
  const fits = slotBytes >= track.MIN_SLOT_BYTES[format] && sectors <= ringOf(sectoring);
  return isRuntShort || !fits || slots > sectors + track.EXTRA_SLOTS ? CODE.ILLEGAL_SECTOR_SIZE : 0;
}

/** The spares and the runt are formatted with a track's last sector. */
function formatGate(job: Job): Gate {
  const { work, sectoring, format } = job;
  const headers = new Array<number | null>(sectoring.slots).fill(null);
  const end = work.sector + sectorsLeftOnTrack(work);
  for (let sector = work.sector; sector < end; sector++) headers[absoluteSlot(job, sector)] = headerFor(work, sector);
  if (end > work.size.maxSector) {
    for (let extra = end; extra < sectoring.slots; extra++) {
      headers[absoluteSlot(job, extra)] = extra < ringOf(sectoring) ? track.SPARE_HEADER : track.RUNT_HEADER;
    }
  }
  return { type: 'format', head: headOf(work), format, headers };
}

const noObstacle = (): number => 0;
const searchLimit = (work: Work): number => work.size.maxSector + 1 + track.EXTRA_SLOTS;

const SECTORS = {
  counted: true,
  blockBytes: () => SECTOR_BYTES,
  obstacle: noObstacle,
  advance: (work: Work) => nextSectors(work, 1),
};

/** These never change head (2.5.9.3.7). */
const SLOTS = {
  counted: true,
  blockBytes: () => track.HDE_BYTES,
  advance(work: Work) {
    work.count--;
    work.sector++;
  },
};

const HEADERS = {
  counted: false,
  blockBytes: ({ sectoring }: Job) => sectoring.slots * track.HEADER_BYTES,
  obstacle: noObstacle,
  advance(work: Work) {
    work.count = 0;
    nextTrack(work);
  },
};

const OPERATIONS: Readonly<Record<number, Operation>> = {
  [COMMAND.READ]: {
    ...SECTORS,
    dma: 'store',
    gate: ({ work, format }) => ({
      type: 'read',
      head: headOf(work),
      format,
      header: headerFor(work, work.sector),
      limit: searchLimit(work),
    }),
  },
  [COMMAND.WRITE]: {
    ...SECTORS,
    dma: 'fetch',
    gate: ({ work, format }, data) => ({
      type: 'write',
      head: headOf(work),
      format,
      header: headerFor(work, work.sector),
      limit: searchLimit(work),
      data,
    }),
  },
  [COMMAND.READ_HDE]: {
    ...SLOTS,
    dma: 'store',
    obstacle: ({ work, sectoring }) => (work.sector >= sectoring.slots ? CODE.DISK_SEQUENCER_ERROR : 0),
    gate: (job) => ({
      type: 'read-slot',
      head: headOf(job.work),
      format: job.format,
      slot: absoluteSlot(job, job.work.sector),
      fromIndex: job.isFirst,
    }),
  },
  [COMMAND.WRITE_HDE]: {
    ...SLOTS,
    dma: 'fetch',
    obstacle: ({ work }) => (work.sector > work.size.maxSector ? CODE.DISK_SEQUENCER_ERROR : 0),
    gate: (job, data) => ({
      type: 'write-slot',
      head: headOf(job.work),
      format: job.format,
      slot: absoluteSlot(job, job.work.sector),
      fromIndex: job.isFirst,
      data,
    }),
  },
  [COMMAND.READ_TRACK_HEADERS]: {
    ...HEADERS,
    dma: 'store',
    gate: ({ work, format }) => ({ type: 'read-headers', head: headOf(work), format }),
  },
  [COMMAND.WRITE_TRACK_HEADERS]: {
    ...HEADERS,
    dma: 'fetch',
    gate: ({ work, format }, data) => ({ type: 'write-headers', head: headOf(work), format, data }),
  },
  [COMMAND.WRITE_FORMAT]: {
    dma: null,
    counted: false,
    blockBytes: () => 0,
    obstacle: trackSizeError,
    gate: formatGate,
    advance: (work) => nextSectors(work, sectorsLeftOnTrack(work)),
  },
};

const READ_DEFECT_MAP: Operation = {
  dma: 'store',
  counted: false,
  blockBytes: () => track.DEFECT_MAP_BYTES,
  obstacle: noObstacle,
  gate: ({ work, format }) => ({ type: 'read-defects', head: headOf(work), format }),
  advance: (work) => void (work.count = 0),
};

export function operationOf(work: Work): Operation {
  return readsDefectMap(work) ? READ_DEFECT_MAP : OPERATIONS[work.command];
}
