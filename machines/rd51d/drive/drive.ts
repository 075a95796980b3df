import { seekCurve } from '../../../shared/disk/seek.js';
import { STAND_IN_CRC_16 } from '../../../shared/ecc/index.js';
import { MS } from '../../../shared/sim/time.js';
import { armMachine, restingArm } from '../../common/drive/arm.js';
import { conditionsMachine, isCutOff, soundConditions } from '../../common/drive/conditions.js';
import type { DriveType } from '../../common/family.js';
import { whole } from '../../common/keys.js';
import { BLOCK_BYTES, MAX_GEOMETRY, TRACK_SECTORS } from '../codes.js';
import { SPIN_UP_NS } from '../links/cable.js';
import { FIRMWARE_BLOCKS, formattedBlock } from './control-data.js';
import type { UnitEvent } from './logic-state.js';
import { unitMachine } from './logic.js';
import { dataBlockOf, spotOf, surfaceOf, type UnitOptions } from './surface.js';

/** What every unit on an RD51D has in common. */
const WINCHESTER: Omit<DriveType<UnitOptions>, 'description' | 'source' | 'rpm' | 'seek'> = {
  maxGeometry: MAX_GEOMETRY,
  sectorBytes: BLOCK_BYTES,
  checkBytes: STAND_IN_CRC_16.checkBits / 8,
  ports: 1,
  canSteal: false,
  firstWorkloadSector: FIRMWARE_BLOCKS,
  options: {
    interleave: whole(1, TRACK_SECTORS - 1)
      .default(1)
      .describe('How many slots apart consecutive sectors lie on the tracks that the unit comes with'),
  },
  formatKeys: ['interleave'],
  configure({ geometry }, _given, refuse) {
    if (geometry.sectorsPerTrack !== TRACK_SECTORS)
      refuse('sectorsPerTrack', `must be ${TRACK_SECTORS}: an rd51d formats and numbers every track so`);
    return {};
  },
  formattedSector: ({ geometry }, block) => formattedBlock(geometry, block),
  build(actor, spec, media) {
    const logic = actor.mailbox<UnitEvent>('logic');
    const [conditions, position] = [soundConditions(spec), restingArm()];
    const surface = surfaceOf(spec, media, conditions);
    const curve = seekCurve(spec.seek, spec.geometry.cylinders);
    const mechanism = { arm: 0, position, curve, noMotionNs: 0, failureNs: null, conditions, logic };
    const arm = actor.chart('arm', armMachine, mechanism);
    actor.chart('logic', unitMachine, { cable: actor.port('a'), arm, position, surface });
    actor.listen('a', () => (isCutOff(conditions, 'a') ? undefined : logic));
    return {
      faults: actor.chart('conditions', conditionsMachine, {
        conditions,
        spotOf: (at) => spotOf(surface, at),
        logic,
        parts: [arm],
        spinUpNs: SPIN_UP_NS,
      }),
      // An image has no headers, so a block that was formatted bad will be sound when it is loaded, and needs its data.
      userSector: (block) => media.read(dataBlockOf(surface, block)),
    };
  },
};

export const UNIT_TYPES: Readonly<Record<string, DriveType<UnitOptions>>> = {
  rd51: {
    ...WINCHESTER,
    description: 'DEC RD51 (Seagate ST-412), 10 MB',
    source: "Seagate's ST-412 figures; the shortest and longest seeks are assumed",
    geometry: { cylinders: 306, heads: 4, sectorsPerTrack: TRACK_SECTORS },
    rpm: 3600,
    seek: { minNs: 18 * MS, averageNs: 85 * MS, maxNs: 205 * MS },
  },
  'st-506': {
    ...WINCHESTER,
    description: 'Seagate ST-506, 5 MB',
    source: "Seagate's ST-506 figures; seeks are assumed to take 3 ms a step and 15 ms to settle",
    geometry: { cylinders: 153, heads: 4, sectorsPerTrack: TRACK_SECTORS },
    rpm: 3600,
    seek: { minNs: 18 * MS, averageNs: 168 * MS, maxNs: 471 * MS },
  },
};
