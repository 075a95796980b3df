import { sectorCount } from '../../../../shared/disk/geometry.js';
import { ZERO_SECTOR } from '../../../../shared/disk/sector.js';
import { seekCurve } from '../../../../shared/disk/seek.js';
import { armMachine, restingArm } from '../../../common/drive/arm.js';
import { conditionsMachine, soundConditions } from '../../../common/drive/conditions.js';
import { addPorts } from '../../../common/drive/port.js';
import type { DriveType } from '../../../common/family.js';
import { SECTOR_BYTES } from '../../links/channel.js';
import { disabledPortsOf, PORT_ENABLE_OPTIONS, type PortEnableOptions } from '../port-enable.js';
import { CYLINDER, TRANSFER, type FromDrive, type ToDrive } from '../../links/dcu-5-cable.js';
import { FUNCTION_TIME_NS } from './answers.js';
import { portUseOf } from './controls.js';
import type { DriveEvent } from './logic-setup.js';
import { dcu5DriveMachine } from './logic.js';
import { CHANNELS, type DriveModel } from './model.js';
import { dataAt, placeOf, plattersOf, spotOf } from './platters.js';
import type { Unit } from './logic-state.js';

type Figures = Pick<DriveType, 'description' | 'source' | 'geometry' | 'rpm' | 'seek'>;

/** A drive that a DCU-5 controls. */
export function dcu5DriveType(model: DriveModel, figures: Figures): DriveType<PortEnableOptions> {
  const useOf = (message: ToDrive): ReturnType<typeof portUseOf> => portUseOf(model, message);
  return {
    ...figures,
    // What the parameters can address, less the CE cylinders and the spares.
    maxGeometry: {
      cylinders: CYLINDER - model.ceCylinders[1],
      heads: (TRANSFER.NEXT_HEAD >> TRANSFER.HEAD_SHIFT) + 1,
      sectorsPerTrack: TRANSFER.SECTOR + 1 - model.track.spares,
    },
    sectorBytes: SECTOR_BYTES,
    checkBytes: (CHANNELS.length * model.code.checkBits) / 8,
    ports: 2,
    canSteal: true,
    options: PORT_ENABLE_OPTIONS,
    configure: (spec) => ({ disabledPorts: disabledPortsOf(spec), sectors: model.units * sectorCount(spec.geometry) }),
    build(actor, spec, media) {
      const logic = actor.mailbox<DriveEvent>('logic');
      const conditions = soundConditions(spec);
      const curve = seekCurve(spec.seek, spec.geometry.cylinders);
      const units = Array.from({ length: model.units }, (_, number): Unit => {
        const position = restingArm();
        const wiring = {
          arm: number,
          position,
          curve,
          noMotionNs: FUNCTION_TIME_NS,
          failureNs: null,
          conditions,
          logic,
        };
        const arm = actor.chart(model.units > 1 ? `arm${number}` : 'arm', armMachine, wiring);
        return { number, arm, position, offset: 0, seekRefused: false, readWriteFaults: 0 };
      });
      const ports = addPorts<ToDrive, FromDrive>(actor, conditions, useOf, logic);
      const platters = plattersOf(spec, model, media, conditions);
      actor.chart('logic', dcu5DriveMachine, { spec, model, ports, units, platters });
      const spotNow = (sector: number): number => {
        const { track, physical } = placeOf(platters, sector);
        return spotOf(platters, track, physical);
      };
      return {
        faults: actor.chart('conditions', conditionsMachine, { conditions, spotOf: spotNow, logic }),
        userSector(sector) {
          const { track, physical } = placeOf(platters, sector);
          return dataAt(platters, track, physical) ?? ZERO_SECTOR;
        },
      };
    },
  };
}
