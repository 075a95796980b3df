import type { SectorValue } from '../../../shared/disk/sector.js';
import { SECOND } from '../../../shared/sim/time.js';
import { CODE, COMMAND, SECTOR_BYTES } from '../codes.js';
import * as track from '../drive/format.js';
import type { Gate, Sectoring } from '../links/cable.js';
import type { Format } from '../options.js';
import { headOffsetOf } from './board.js';
import { headerTypeOf, interleaveOf, type Iopb, readsDefectMap } from './iopb.js';

/** The commands that use the disk sequencer, each as a run of blocks: sectors, or tracks. */

export interface Transfer {
  iopb: Iopb;
  sectoring: Sectoring;
  readonly format: Format;
  /** No block has passed under the head yet. */
  isFirst: boolean;
}

export interface Operation {
  readonly dma: 'store' | 'fetch' | null;
  /** Whether the sector count says how many blocks there are; otherwise DMA moves one at most. */
  readonly counted: boolean;
  blockBytes(transfer: Transfer): number;
  /** Why the next block cannot be done, or 0. */
  errorBefore(transfer: Transfer): number;
  gate(transfer: Transfer, data: SectorValue): Gate;
  /** Moves the disk address and the count past a block. */
  advance(iopb: Iopb): void;
}

function headOf({ head, size }: Iopb): number {
  return (head + headOffsetOf(size)) & 0xff;
}

function headerFor(iopb: Iopb, sector: number): number {
  return track.headerOf(iopb.cylinder, headOf(iopb), sector, headerTypeOf(iopb));
}

function fullSlotsOf({ slots, runtBytes }: Sectoring): number {
  return runtBytes > 0 ? slots - 1 : slots;
}

/** From index to index. */
export function trackNs(sectoring: Sectoring): number {
  const { slotBytes, runtBytes, bytesPerSecond } = sectoring;
  return Math.round(((fullSlotsOf(sectoring) * slotBytes + runtBytes) * SECOND) / bytesPerSecond);
}

/** Where a sector would be if none had been slipped, by the IOPB's interleave factor. */
function absoluteSlot({ iopb, sectoring, format }: Transfer, sector: number): number {
  const fullSlots = fullSlotsOf(sectoring);
  if (sector >= fullSlots) return sector;
  const places = track.placesOf(Math.min(iopb.size.maxSector + 1, fullSlots), interleaveOf(iopb));
  return track.slotOf(places, fullSlots, format, iopb.head, sector);
}

function nextTrack(iopb: Iopb): void {
  if (++iopb.head <= iopb.size.maxHead) return;
  iopb.head = 0;
  iopb.cylinder++;
}

/** After a track's last sector comes the next head, and after the last head the next cylinder (2.5.2.3.7). */
function nextSectors(iopb: Iopb, sectors: number): void {
  iopb.count -= sectors;
  iopb.sector += sectors;
  if (iopb.sector <= iopb.size.maxSector) return;
  iopb.sector = 0;
  nextTrack(iopb);
}

function sectorsLeftOnTrack({ count, size, sector }: Iopb): number {
  return Math.min(count, size.maxSector + 1 - sector);
}

/** Why the track cannot be formatted with this many sectors, or 0 (2.5.8.3.3 and 3.4.2). */
function trackSizeError({ iopb, sectoring, format }: Transfer): number {
  const { slots, slotBytes, runtBytes, bytesPerSecond } = sectoring;
  const sectors = iopb.size.maxSector + 1;
  if (runtBytes > 0 && runtBytes < track.IN_SLOT.HEADER_END) return CODE.LAST_SECTOR_TOO_SMALL;
  const isRuntShort = runtBytes > 0 && runtBytes < track.minRuntBytes(bytesPerSecond);
  const fits = slotBytes >= track.MIN_SLOT_BYTES[format] && sectors <= fullSlotsOf(sectoring);
  return isRuntShort || !fits || slots > sectors + track.EXTRA_SLOTS ? CODE.ILLEGAL_SECTOR_SIZE : 0;
}

/** The spares and the runt are formatted with a track's last sector. */
function formatGate(transfer: Transfer): Gate {
  const { iopb, sectoring, format } = transfer;
  const headers = new Array<number | null>(sectoring.slots).fill(null);
  const end = iopb.sector + sectorsLeftOnTrack(iopb);
  for (let sector = iopb.sector; sector < end; sector++)
    headers[absoluteSlot(transfer, sector)] = headerFor(iopb, sector);
  if (end > iopb.size.maxSector) {
    for (let extra = end; extra < sectoring.slots; extra++) {
      headers[absoluteSlot(transfer, extra)] = extra < fullSlotsOf(sectoring) ? track.SPARE_HEADER : track.RUNT_HEADER;
    }
  }
  return { type: 'format', head: headOf(iopb), format, headers };
}

const noError = (): number => 0;
const searchLimit = (iopb: Iopb): number => iopb.size.maxSector + 1 + track.EXTRA_SLOTS;

const SECTORS = {
  counted: true,
  blockBytes: () => SECTOR_BYTES,
  errorBefore: noError,
  advance: (iopb: Iopb) => nextSectors(iopb, 1),
};

/** These never change head (2.5.9.3.7). */
const SLOTS = {
  counted: true,
  blockBytes: () => track.HDE_BYTES,
  advance(iopb: Iopb) {
    iopb.count--;
    iopb.sector++;
  },
};

const HEADERS = {
  counted: false,
  blockBytes: ({ sectoring }: Transfer) => sectoring.slots * track.HEADER_BYTES,
  errorBefore: noError,
  advance(iopb: Iopb) {
    iopb.count = 0;
    nextTrack(iopb);
  },
};

const OPERATIONS: Readonly<Record<number, Operation>> = {
  [COMMAND.READ]: {
    ...SECTORS,
    dma: 'store',
    gate: ({ iopb, format }) => ({
      type: 'read',
      head: headOf(iopb),
      format,
      header: headerFor(iopb, iopb.sector),
      limit: searchLimit(iopb),
    }),
  },
  [COMMAND.WRITE]: {
    ...SECTORS,
    dma: 'fetch',
    gate: ({ iopb, format }, data) => ({
      type: 'write',
      head: headOf(iopb),
      format,
      header: headerFor(iopb, iopb.sector),
      limit: searchLimit(iopb),
      data,
    }),
  },
  [COMMAND.READ_HDE]: {
    ...SLOTS,
    dma: 'store',
    errorBefore: ({ iopb, sectoring }) => (iopb.sector >= sectoring.slots ? CODE.DISK_SEQUENCER_ERROR : 0),
    gate: (transfer) => ({
      type: 'read-slot',
      head: headOf(transfer.iopb),
      format: transfer.format,
      slot: absoluteSlot(transfer, transfer.iopb.sector),
      fromIndex: transfer.isFirst,
    }),
  },
  [COMMAND.WRITE_HDE]: {
    ...SLOTS,
    dma: 'fetch',
    errorBefore: ({ iopb }) => (iopb.sector > iopb.size.maxSector ? CODE.DISK_SEQUENCER_ERROR : 0),
    gate: (transfer, data) => ({
      type: 'write-slot',
      head: headOf(transfer.iopb),
      format: transfer.format,
      slot: absoluteSlot(transfer, transfer.iopb.sector),
      fromIndex: transfer.isFirst,
      data,
    }),
  },
  [COMMAND.READ_TRACK_HEADERS]: {
    ...HEADERS,
    dma: 'store',
    gate: ({ iopb, format }) => ({ type: 'read-headers', head: headOf(iopb), format }),
  },
  [COMMAND.WRITE_TRACK_HEADERS]: {
    ...HEADERS,
    dma: 'fetch',
    gate: ({ iopb, format }, data) => ({ type: 'write-headers', head: headOf(iopb), format, data }),
  },
  [COMMAND.WRITE_FORMAT]: {
    dma: null,
    counted: false,
    blockBytes: () => 0,
    errorBefore: trackSizeError,
    gate: formatGate,
    advance: (iopb) => nextSectors(iopb, sectorsLeftOnTrack(iopb)),
  },
};

const READ_DEFECT_MAP: Operation = {
  dma: 'store',
  counted: false,
  blockBytes: () => track.DEFECT_MAP_BYTES,
  errorBefore: noError,
  gate: ({ iopb, format }) => ({ type: 'read-defects', head: headOf(iopb), format }),
  advance: (iopb) => void (iopb.count = 0),
};

export function operationOf(iopb: Iopb): Operation {
  return readsDefectMap(iopb) ? READ_DEFECT_MAP : OPERATIONS[iopb.command];
}
