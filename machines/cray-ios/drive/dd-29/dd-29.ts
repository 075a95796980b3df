import { MS } from '../../../../shared/sim/time.js';
import type { DriveType } from '../../../common/family.js';
import { CHECK_BYTES, SECTOR_BYTES } from '../../../common/parallel-head-drive/cable.js';
import { buildParallelHeadDrive, type ParallelHeadModel } from '../../../common/parallel-head-drive/drive.js';
import type { TrackFormat } from '../../../common/parallel-head-drive/track.js';
import { disabledPortsOf, PORT_ENABLE_OPTIONS, type PortEnableOptions } from '../port-enable.js';
import { SPIN_UP_NS } from '../spin-up.js';

/** Each of a DCU-4 channel's two buffers (HR-0077 section 2, DKA:2). */
export const BUFFER_PARCELS = 256;
const BUFFER_BITS = 16 * BUFFER_PARCELS;

/** The bits in each field of a sector (HR-0077 figure 2-1). */
const [GAP, PREAMBLE, SYNC, ID, DELAY, DATA, CRC, POSTAMBLE] = [720, 912, 8, 24, 304, 32_768, 128, 24];
const ID_BIT = GAP + PREAMBLE + SYNC;
const DATA_BIT = ID_BIT + ID + DELAY + PREAMBLE + SYNC;

export const DD_29_FORMAT: TrackFormat = {
  sectorBits: DATA_BIT + DATA + CRC + POSTAMBLE,
  endGapBits: 576,
  idBit: ID_BIT - SYNC,
  idEndBit: ID_BIT + ID,
  readBit: DATA_BIT,
  readEndBit: DATA_BIT + DATA,
  readAheadBits: BUFFER_BITS,
  writeBit: DATA_BIT - SYNC - PREAMBLE,
  // DKA:3 is Done while the last buffer is still to be written.
  writeTakenBit: DATA_BIT + DATA - BUFFER_BITS,
  writeEndBit: DATA_BIT + DATA + CRC + POSTAMBLE,
  formatShiftBits: DATA_BIT - ID_BIT,
};

/** A return to zero over the full stroke (HR-0077 section 2, parameter 003xxx). */
export const LONGEST_RETURN_NS = 625 * MS;

const MODEL: ParallelHeadModel = {
  format: DD_29_FORMAT,
  // The shorter time is assumed.
  returnNs: [15 * MS, LONGEST_RETURN_NS],
  marginLastsOneRead: false,
  recordsUnit: false,
  readsBadIds: true,
  spinUpNs: SPIN_UP_NS,
};

export const dd29: DriveType<PortEnableOptions> = {
  description: 'Cray DD-29 Disk Storage Unit',
  source: 'Cray HR-0077, table 1-1 and section 2',
  geometry: { cylinders: 823, heads: 10, sectorsPerTrack: 18 },
  // Ten bits of cylinder, four of head and five of sector.
  maxGeometry: { cylinders: 1024, heads: 16, sectorsPerTrack: 32 },
  sectorBytes: SECTOR_BYTES,
  checkBytes: CHECK_BYTES,
  rpm: 3600,
  seek: { minNs: 15 * MS, averageNs: 50 * MS, maxNs: 80 * MS },
  ports: 2,
  canSteal: false,
  options: PORT_ENABLE_OPTIONS,
  configure: (spec) => ({ disabledPorts: disabledPortsOf(spec) }),
  build: (actor, spec, media) => buildParallelHeadDrive(MODEL, actor, spec, media),
};
