import type { Geometry } from '../../../shared/disk/geometry.js';
import type { SeekTimes } from '../../../shared/disk/seek.js';
import { MS } from '../../../shared/sim/time.js';

/** A Storage Module Drive as data. */
export interface SmdModel {
  readonly description: string;
  readonly source: string;
  readonly geometry?: Geometry;
  readonly rpm: number;
  readonly seek: SeekTimes;
  /** The Drive Type in its headers, and the spare sectors on a track, as it comes. */
  readonly driveType: number;
  readonly spares: number;
  /** A track of this many bytes is divided equally. Without it, each slot is just long enough for a sector. */
  readonly dividedBytes?: number;
  readonly runtBytes: number;
  readonly cartridge?: { readonly heads: number; readonly fixedHeadOffset: number };
  /** SMD+ drives need the 450-standard format (2.8). */
  readonly smdPlus?: boolean;
}

const MANUAL = "Xylogics Model 450 User's Manual";
const CDC_MECHANISM = {
  rpm: 3600,
  seek: { minNs: 6 * MS, averageNs: 30 * MS, maxNs: 55 * MS },
  runtBytes: 0,
  spares: 1,
};
const CDC_976X = {
  ...CDC_MECHANISM,
  source: `${MANUAL}, tables 2-8 and 3-5; rpm and seeks as commonly quoted from CDC's specifications`,
  dividedBytes: 20_160,
};

export const SMD_MODELS: Readonly<Record<string, SmdModel>> = {
  'cdc-9762': {
    ...CDC_976X,
    description: 'CDC 9762 Storage Module Drive, 80 MB',
    geometry: { cylinders: 823, heads: 5, sectorsPerTrack: 32 },
    driveType: 1,
  },
  'cdc-9766': {
    ...CDC_976X,
    description: 'CDC 9766 Storage Module Drive, 300 MB',
    geometry: { cylinders: 823, heads: 19, sectorsPerTrack: 32 },
    driveType: 0,
  },
  'fujitsu-2351': {
    description: 'Fujitsu M2351 Eagle, 474 MB',
    source: `${MANUAL}, tables 2-8 and 3-5; rpm and average seek as commonly quoted from Fujitsu's specifications; other seeks assumed`,
    geometry: { cylinders: 842, heads: 20, sectorsPerTrack: 46 },
    rpm: 3961,
    seek: { minNs: 5 * MS, averageNs: 18 * MS, maxNs: 35 * MS },
    driveType: 2,
    spares: 0,
    // 46 slots of 600 bytes leave this of 28,160.
    runtBytes: 560,
    smdPlus: true,
  },
  'cdc-cmd': {
    ...CDC_976X,
    description: 'CDC Cartridge Module Drive, 96 MB: a cartridge of one surface, then the fixed volume',
    source: `${MANUAL}, sections 2.5.12.3 and 2.6.4.2; assumed to turn and seek as the 9762`,
    geometry: { cylinders: 823, heads: 5, sectorsPerTrack: 32 },
    driveType: 2,
    cartridge: { heads: 1, fixedHeadOffset: 0x10 },
  },
  smd: {
    ...CDC_MECHANISM,
    description: 'Any Storage Module Drive; the scenario gives its geometry',
    source: `${MANUAL}, section 3.4.2; assumed to turn and seek as the 9762`,
    driveType: 3,
  },
};
