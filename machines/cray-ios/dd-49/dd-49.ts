import { seekCurve } from '../../../shared/disk/seek.js';
import { MS } from '../../../shared/sim/time.js';
import { armMachine, restingArm } from '../../common/drive/arm.js';
import { conditionsMachine, soundConditions } from '../../common/drive/conditions.js';
import { addPorts, type PortUse } from '../../common/drive/port.js';
import type { DriveType } from '../../common/family.js';
import type { FromDrive, ToDrive } from '../dcu-5/cable.js';
import { SECTOR_BYTES } from '../iop/channel-messages.js';
import { disabledPortsOf, PORT_ENABLE_OPTIONS, type PortEnableOptions } from '../port-enable.js';
import { PORT_PATTERN } from './codes.js';
import { dd49Machine, FUNCTION_TIME_NS, type Dd49Event } from './logic.js';

function portUseOf(command: ToDrive): PortUse {
  switch (command.type) {
    case 'select':
      return command.busOut === PORT_PATTERN ? 'select' : 'owner';
    case 'release-opposite':
      return command.busOut === PORT_PATTERN ? 'seize' : 'owner';
    case 'release':
      return command.busOut === PORT_PATTERN ? 'release' : 'owner';
    case 'reset':
      return 'free';
    case 'sense-ready':
      return 'open';
    default:
      return 'owner';
  }
}

export const dd49: DriveType<PortEnableOptions> = {
  description: 'Cray DD-49 Disk Storage Unit',
  source: 'Cray HR-0077, table 1-1 and section 3',
  geometry: { cylinders: 886, heads: 8, sectorsPerTrack: 42 },
  // Ten bits of cylinder, less the four numbers of the CE area; three of head; six of sector, less the spares.
  maxGeometry: { cylinders: 1020, heads: 8, sectorsPerTrack: 62 },
  sectorBytes: SECTOR_BYTES,
  checkBytes: 24,
  rpm: 3600,
  seek: { minNs: 2.5 * MS, averageNs: 16 * MS, maxNs: 30 * MS },
  ports: 2,
  canSteal: true,
  options: PORT_ENABLE_OPTIONS,
  configure: (spec) => ({ disabledPorts: disabledPortsOf(spec) }),
  build(actor, spec, media) {
    const logic = actor.mailbox<Dd49Event>('logic');
    const conditions = soundConditions(spec);
    const position = restingArm();
    const curve = seekCurve(spec.seek, spec.geometry.cylinders);
    const arm = actor.chart('arm', armMachine, {
      arm: 0,
      position,
      curve,
      noMotionNs: FUNCTION_TIME_NS,
      failureNs: null,
      conditions,
      logic,
    });
    const drive = addPorts<ToDrive, FromDrive>(actor, conditions, portUseOf, logic);
    actor.chart('logic', dd49Machine, { spec, drive, arm, position, media });
    return {
      faults: actor.chart('conditions', conditionsMachine, { conditions, spotOf: (sector) => sector, logic }),
      userSector: (sector) => media.read(sector),
    };
  },
};
