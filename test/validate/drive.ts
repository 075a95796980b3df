import { addressOf, type Geometry, sectorCount } from '../../shared/disk/geometry.js';
import type { SeekCurve } from '../../shared/disk/seek.js';
import type { Parameters } from './parameters.js';

export interface Drive {
  /** Includes the reserved sectors, and no spares. */
  readonly geometry: Geometry;
  /** These come before the host's sector 0. */
  readonly reservedSectors: number;
  readonly userSectors: number;
  /** Sectors on a track, its spares included. Offset and skews count these. */
  readonly slotsPerTrack: number;
  readonly firstSlot: number;
  readonly trackSkew: number;
  readonly cylinderSkew: number;
  readonly rpm: number;
  readonly seekCurve: SeekCurve;
  readonly headSwitchNs: number;
  readonly writeSettleNs: number;
  /** Reads take a track's sectors in whatever order they come round. */
  readonly readsOnArrival: boolean;
  readonly read: Costs;
  readonly write: Costs;
  readonly readHit: Overheads;
  readonly buffer: DriveBuffer;
}

/** The time to take a command, by the kind of request before it. */
export interface Overheads {
  readonly afterReadNs: number;
  readonly afterWriteNs: number;
}

export interface Costs extends Overheads {
  readonly completionNs: number;
  readonly busSectorNs: number;
}

export interface DriveBuffer {
  /** One more segment holds writes. */
  readonly readSegments: number;
  readonly segmentSectors: number;
  readonly readAheadSectors: number;
}

const MODELLED_MECHANICS = {
  'LBN-to-PBN mapping scheme': [0],
  'Sparing scheme used': [3],
  'Skew units': ['sectors'],
  'First cylinder number': [0],
  slips: ['[]'],
  defects: ['[]'],
  'Access time type': ['trackSwitchPlusRotation'],
  'Seek type': ['extracted'],
  'Percent error in rpms': [0],
};

const MODELLED_CONTROL = {
  'Per-request overhead time': [0],
  'Time scale for overheads': [1],
  'Data preparation overhead': [0],
  'Minimum seek delay': [0],
  'Never disconnect': [1],
  'Fast write level': [0],
  'Immediate buffer read': [0, 1],
  'Immediate buffer write': [0],
  'Use separate write segment': [1],
  'Buffer continuous read': [1],
  'Minimum read-ahead (blks)': [0],
  'Read any free blocks': [0],
  'Enable caching in buffer': [1],
  'Allow almost read hits': [0],
  'Allow read hits on write data': [1],
  'Read-ahead on idle hit': [1],
  'Read-ahead over requested': [1],
};

/** `model`, `specs` and `system` are the .model, .diskspecs and .parv files. */
export function describeDrive(model: Parameters, specs: Parameters, system: Parameters, seekCurve: SeekCurve): Drive {
  model.allowOnly(MODELLED_MECHANICS);
  specs.allowOnly(MODELLED_CONTROL);
  const spares = model.whole('Number of spares');
  const slotsPerTrack = model.whole('Blocks per track', spares + 1);
  const geometry = {
    cylinders: model.whole('Number of cylinders', 1),
    heads: model.whole('Number of data surfaces', 1),
    sectorsPerTrack: slotsPerTrack - spares,
  };
  const reservedSectors = model.whole('Empty space at zone front');
  const userSectors = model.whole('Block count', 1);
  const room = sectorCount(geometry) - reservedSectors;
  if (userSectors > room) throw model.refusal('Block count', `is ${userSectors}, but the geometry holds ${room}`);

  const overheads = (outcome: string): Overheads => ({
    afterReadNs: specs.timeNs(`${outcome} over. after read`),
    afterWriteNs: specs.timeNs(`${outcome} over. after write`),
  });
  const costs = (kind: 'Read' | 'Write'): Costs => ({
    ...overheads(`${kind} miss`),
    completionNs: specs.timeNs(`${kind} completion overhead`),
    // The slowest of drive and buses sets the pace.
    busSectorNs: Math.max(specs.timeNs('Bulk sector transfer time'), system.longestNs(`${kind} block transfer time`)),
  });
  return {
    geometry,
    reservedSectors,
    userSectors,
    slotsPerTrack,
    firstSlot: model.whole('Offset of first block'),
    trackSkew: model.whole('Skew for track switch'),
    cylinderSkew: model.whole('Skew for cylinder switch'),
    rpm: model.whole('Rotation speed (in rpms)', 1),
    seekCurve,
    headSwitchNs: model.timeNs('Head switch time'),
    writeSettleNs: model.timeNs('Add. write settling delay', -Infinity),
    readsOnArrival: specs.whole('Immediate buffer read') === 1,
    read: costs('Read'),
    write: costs('Write'),
    readHit: overheads('Read hit'),
    buffer: {
      readSegments: specs.whole('Number of buffer segments', 2) - 1,
      segmentSectors: specs.whole('Segment size (in blks)', 1),
      readAheadSectors: specs.whole('Maximum read-ahead (blks)'),
    },
  };
}

/** Where reading ahead stops, after a read that stops before sector `end`: at its limit, or the end of the track. */
export function readAheadEnd({ geometry, reservedSectors, buffer }: Drive, end: number): number {
  const last = addressOf(geometry, reservedSectors + end - 1);
  return end + Math.min(buffer.readAheadSectors, geometry.sectorsPerTrack - 1 - last.sector);
}
