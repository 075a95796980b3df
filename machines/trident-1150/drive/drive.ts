import { seekCurve } from '../../../shared/disk/seek.js';
import type { Assembly, Mailbox } from '../../../shared/sim/actor.js';
import type { PortName } from '../../../shared/sim/facts.js';
import { MS } from '../../../shared/sim/time.js';
import { armMachine, restingArm } from '../../common/drive/arm.js';
import { conditionsMachine, soundConditions, type ConditionsEvent } from '../../common/drive/conditions.js';
import type { Media } from '../../common/drive/media.js';
import { addPorts, type DualPort, type PortUse, type Refused } from '../../common/drive/port.js';
import type { DriveHardware, DriveType, FaultType } from '../../common/family.js';
import { COMMON_FAULTS } from '../../common/faults.js';
import { whole } from '../../common/keys.js';
import type { DriveSpec } from '../../common/spec.js';
import { SEEK_TIMEOUT_NS, type FromDrive, type ToDrive } from '../links/cable.js';
import { DEFAULT_RECORD_BYTES, DRIVE_OPTIONS, MAX_RECORDS, type DriveOptions } from '../options.js';
import { driveControlMachine, POWER_UP_NS, type ControlEvent } from './control.js';
import { CHECK_BYTES } from './ecc.js';
import { isOnLine, type IdFlawOptions, type Mechanism } from './mechanism.js';
import { MODELS, type TridentModel } from './models.js';
import { driveReadWriteMachine } from './read-write.js';
import { FORMATTED_DATA, surfaceOf } from './surface.js';
import { maxRecords, type Density } from './track-format.js';

/** An ID field has three words (3.4.4.22). */
const ID_BITS = 48;
const FOR_READ_WRITE = new Set<string>(['search', 'await-index', 'read', 'write', 'format']);

/** Dual access is our invention: the manual has no reserve or release. */
function portUseOf(command: ToDrive, port: PortName, mechanism: Mechanism, { owner }: DualPort<FromDrive>): PortUse {
  switch (command.type) {
    case 'select':
      return isOnLine(mechanism) ? 'select' : 'open';
    // A driver releases after every Busy, and that must not count as another rejection.
    case 'release':
      return owner === port ? 'release' : 'open';
    case 'reset':
      return owner === null ? 'free' : 'release';
    case 'sense':
    case 'sense-sector':
      return 'open';
    case 'power-up':
    case 'power-down':
      return 'free';
    default:
      return 'owner';
  }
}

function build(actor: Assembly, spec: DriveSpec, media: Media, density: Density): DriveHardware {
  const control = actor.mailbox<ControlEvent | ToDrive>('control');
  const readWrite = actor.mailbox('read-write');
  const [conditions, position] = [soundConditions(spec), restingArm()];
  const mechanism: Mechanism = {
    spec,
    position,
    conditions,
    idFlaws: [],
    spinning: true,
    head: 0,
    offset: 'none',
    illegalCylinder: false,
    deviceCheck: false,
  };
  const arm = actor.chart('arm', armMachine, {
    arm: 0,
    position,
    curve: seekCurve(spec.seek, spec.geometry.cylinders),
    noMotionNs: 0,
    failureNs: SEEK_TIMEOUT_NS,
    conditions,
    logic: control,
  });
  const logic: Mailbox<ToDrive | Refused<ToDrive>> = {
    post: (event) => (FOR_READ_WRITE.has(event.type) ? readWrite.post(event) : control.post(event)),
  };
  const drive: DualPort<FromDrive> = addPorts(
    actor,
    conditions,
    (command: ToDrive, port) => portUseOf(command, port, mechanism, drive),
    logic,
  );
  const surface = surfaceOf(spec, density, media);
  actor.chart('control', driveControlMachine, { mechanism, drive, arm, readWrite });
  actor.chart('read-write', driveReadWriteMachine, { mechanism, drive, surface });
  const faultLogic: Mailbox<ConditionsEvent> = {
    post(event) {
      // The write gate closes while the registers are as they were.
      if (event.type === 'power-lost') readWrite.post({ type: 'stop' });
      control.post(event);
    },
  };
  return {
    faults: actor.chart('conditions', conditionsMachine, {
      conditions,
      spotOf: (sector) => sector,
      logic: faultLogic,
      parts: [arm, drive.ports.a, drive.ports.b],
      spinUpNs: POWER_UP_NS,
    }),
    userSector: (sector) => media.read(sector),
  };
}

function driveType(name: string, { cylinders, heads, density }: TridentModel): DriveType<DriveOptions> {
  return {
    description: `CalComp Trident ${name.toUpperCase()} disk drive`,
    source: 'CalComp Trident 1150 Formatter Performance Specification, 3.2 and appendix D',
    geometry: { cylinders, heads, sectorsPerTrack: maxRecords(density, DEFAULT_RECORD_BYTES) },
    // Ten bits of cylinder, five of head and seven of record (figure 3.3).
    maxGeometry: { cylinders: 1024, heads: 32, sectorsPerTrack: MAX_RECORDS },
    sectorBytes: DEFAULT_RECORD_BYTES,
    checkBytes: CHECK_BYTES,
    // 128 sectors of 130 µs (6.1).
    rpm: 3600,
    // The least and most are Century Data's figures for the drives. The average is commonly quoted, and unconfirmed.
    seek: { minNs: 6 * MS, averageNs: 30 * MS, maxNs: 55 * MS },
    ports: 2,
    canSteal: false,
    options: DRIVE_OPTIONS,
    configure({ geometry, options: { recordBytes } }, given, refuse) {
      const most = maxRecords(density, recordBytes);
      const sectorsPerTrack = given.sectorsPerTrack ?? most;
      if (sectorsPerTrack > most) {
        const records = `${sectorsPerTrack} records of ${recordBytes} bytes`;
        refuse('sectorsPerTrack', `${records} do not fit on a track of a ${name}; use 1 to ${most}`);
      }
      return { geometry: { ...geometry, sectorsPerTrack }, sectorBytes: recordBytes };
    },
    formattedSector: () => FORMATTED_DATA,
    build: (actor, spec, media) => build(actor, spec, media, density),
  };
}

export const DRIVES: Readonly<Record<string, DriveType<DriveOptions>>> = Object.fromEntries(
  Object.entries(MODELS).map(([name, model]) => [name, driveType(name, model)]),
);

export const idFlaw: FaultType<IdFlawOptions> = {
  description: "Reading that record's ID field spoils a burst of bits; the formatter corrects up to four",
  target: 'drive',
  types: Object.keys(MODELS),
  options: {
    sector: whole(0).describe('A linear sector number'),
    bits: whole(1, ID_BITS).default(1).describe('How many bits of its ID are wrong'),
  },
  check: (fault, drive, type, refuse) => COMMON_FAULTS['bad-id'].check?.(fault, drive, type, refuse),
};
