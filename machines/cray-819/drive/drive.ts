import { MS } from '../../../shared/sim/time.js';
import type { DriveType } from '../../common/family.js';
import { CHECK_BYTES, SECTOR_BYTES } from '../../common/parallel-head-drive/cable.js';
import { buildParallelHeadDrive, type ParallelHeadModel } from '../../common/parallel-head-drive/drive.js';

/** "Disk Recording Information", in cells of four bits. The parts total 8962, so the last gap is taken as 56. */
const [SECTOR, PREAMBLE, SYNC, ID, POSTAMBLE, GAP, DATA] = [8960, 300, 2, 6, 6, 58, 8224].map((cells) => 4 * cells);
const ALTERABLE_BIT = PREAMBLE + SYNC + ID + POSTAMBLE + GAP;
const DATA_END_BIT = ALTERABLE_BIT + PREAMBLE + SYNC + DATA;

/** How much of a sector is still to pass when its block begins to stream. */
export const RECORDING_SHARE = (DATA_END_BIT + POSTAMBLE - ALTERABLE_BIT) / SECTOR;

const MODEL: ParallelHeadModel = {
  format: {
    sectorBits: SECTOR,
    endGapBits: 0,
    idBit: PREAMBLE,
    idEndBit: PREAMBLE + SYNC + ID,
    // Every transfer begins by verifying the sector's ID.
    readBit: PREAMBLE,
    readEndBit: DATA_END_BIT,
    readAheadBits: 0,
    writeBit: PREAMBLE,
    writeTakenBit: ALTERABLE_BIT,
    writeEndBit: DATA_END_BIT + POSTAMBLE,
    formatShiftBits: 0,
  },
  returnNs: null,
  marginLastsOneRead: true,
  recordsUnit: true,
};

export const cdc819: DriveType = {
  description: 'Control Data 819 disk storage unit',
  source: 'Cray Research 819 Disk Controller (1975); the minimum and average seek are assumed',
  geometry: { cylinders: 411, heads: 10, sectorsPerTrack: 18 },
  // Nine bits of cylinder, four of head and five of sector.
  maxGeometry: { cylinders: 512, heads: 16, sectorsPerTrack: 32 },
  sectorBytes: SECTOR_BYTES,
  checkBytes: CHECK_BYTES,
  rpm: 3600,
  seek: { minNs: 15 * MS, averageNs: 50 * MS, maxNs: 80 * MS },
  ports: 2,
  canSteal: false,
  build: (actor, spec, media) => buildParallelHeadDrive(MODEL, actor, spec, media),
};
