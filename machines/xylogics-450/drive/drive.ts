import { seekCurve } from '../../../shared/disk/seek.js';
import { US } from '../../../shared/sim/time.js';
import { armMachine, restingArm } from '../../common/drive/arm.js';
import { conditionsMachine, soundConditions } from '../../common/drive/conditions.js';
import { addPorts, type PortUse } from '../../common/drive/port.js';
import type { DriveType } from '../../common/family.js';
import { flag, whole } from '../../common/keys.js';
import { SECTOR_BYTES } from '../codes.js';
import type { FromDrive, ToDrive } from '../links/cable.js';
import { FORMAT_KEY } from '../options.js';
import { CHECK_BYTES } from './ecc.js';
import { EXTRA_SLOTS, MIN_SLOT_BYTES, minRuntBytes } from './format.js';
import { layoutOf, type SmdOptions, volumesOf } from './layout.js';
import type { SmdEvent } from './logic-state.js';
import { smdMachine } from './logic.js';
import { SMD_MODELS, type SmdModel } from './models.js';
import { Surfaces } from './surfaces.js';

/** Assumed, for a seek to the present cylinder. */
const NO_MOTION_NS = 10 * US;
/** Eleven bits of cylinder (2.4.9), and table 2-8's maximum configuration. */
const MAX_GEOMETRY = { cylinders: 2048, heads: 255, sectorsPerTrack: 128 };

function portUseOf({ type }: ToDrive): PortUse {
  return type === 'select' || type === 'release' ? type : 'owner';
}

function driveTypeOf(model: SmdModel): DriveType<SmdOptions> {
  const { description, source, geometry, rpm, seek, cartridge } = model;
  return {
    description,
    source,
    geometry,
    maxGeometry: { ...MAX_GEOMETRY, heads: MAX_GEOMETRY.heads - (cartridge?.fixedHeadOffset ?? 0) },
    sectorBytes: SECTOR_BYTES,
    checkBytes: CHECK_BYTES,
    rpm,
    seek,
    ports: 2,
    canSteal: false,
    options: {
      byteSwap: flag()
        .default(false)
        .describe('Exchange the bytes of each pair in image, saveImage and pack, as on a Sun'),
      driveType: whole(0, 3).default(model.driveType).describe('The Drive Type in its headers'),
      spares: whole(0, EXTRA_SLOTS).nullable().default(null).describe('Spare sectors on a track'),
      interleave: whole(1, 16).default(1).describe('It comes formatted at this many to 1'),
      format: FORMAT_KEY.describe('The media format that it comes in'),
      runtBytes: whole(0, MIN_SLOT_BYTES[450] - 1)
        .default(model.runtBytes)
        .describe("The length of a track's short last slot, or 0"),
    },
    formatKeys: ['driveType', 'spares', 'interleave', 'format', 'runtBytes'],
    swapsImageBytes: ({ options }) => options.byteSwap,
    configure(spec, _given, refuse) {
      const { slots, runtBytes, bytesPerSecond } = layoutOf(spec);
      if (model.smdPlus && spec.options.format === 440) refuse('format', `a ${spec.type} is too fast for 440; use 450`);
      if (slots > spec.geometry.sectorsPerTrack + EXTRA_SLOTS) {
        refuse('spares', `with a runt, the 450 can format at most ${EXTRA_SLOTS - 1} spares`);
      }
      const least = minRuntBytes(bytesPerSecond);
      if (spec.formatted && runtBytes > 0 && runtBytes < least) {
        refuse('runtBytes', `the 450 cannot format so short a runt; use 0, ${least} or more, or formatted: false`);
      }
      return { sectors: volumesOf(spec).reduce((sum, { sectors }) => sum + sectors, 0) };
    },
    build(actor, spec, media) {
      const { rpm, phase } = spec;
      const { cylinders } = spec.geometry;
      const logic = actor.mailbox<SmdEvent>('logic');
      const conditions = soundConditions(spec);
      const position = restingArm();
      const surfaces = new Surfaces(spec, media);
      const arm = actor.chart('arm', armMachine, {
        arm: 0,
        position,
        curve: seekCurve(spec.seek, cylinders),
        noMotionNs: NO_MOTION_NS,
        failureNs: null,
        conditions,
        logic,
      });
      const drive = addPorts<ToDrive, FromDrive>(actor, conditions, portUseOf, logic);
      actor.chart('logic', smdMachine, { rpm, phase, cylinders, surfaces, media, drive, arm, position });
      const parts = [arm, drive.ports.a, drive.ports.b];
      const spotOf = (sector: number): number => surfaces.spotOf(sector);
      return {
        faults: actor.chart('conditions', conditionsMachine, { conditions, spotOf, logic, parts }),
        userSector: (sector) => media.read(sector),
      };
    },
  };
}

export const SMD_DRIVES = Object.fromEntries(
  Object.entries(SMD_MODELS).map(([name, model]) => [name, driveTypeOf(model)]),
);
