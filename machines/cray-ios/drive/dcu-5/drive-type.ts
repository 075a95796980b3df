import { sectorCount } from '../../../../shared/disk/geometry.js';
import { seekCurve } from '../../../../shared/disk/seek.js';
import type { PortName } from '../../../../shared/sim/facts.js';
import { armMachine, restingArm } from '../../../common/drive/arm.js';
import { conditionsMachine, soundConditions } from '../../../common/drive/conditions.js';
import { addPorts, withAnyFields, type FromPort } from '../../../common/drive/port.js';
import type { DriveType } from '../../../common/family.js';
import { CYLINDER, DIA_TRANSFER } from '../../codes.js';
import { SECTOR_BYTES } from '../../links/channel.js';
import type { FromDrive, ToDrive } from '../../links/dcu-5-cable.js';
import { foldToDrive } from '../../links/hashes.js';
import { disabledPortsOf, PORT_ENABLE_OPTIONS, type PortEnableOptions } from '../port-enable.js';
import { SPIN_UP_NS } from '../spin-up.js';
import { FUNCTION_TIME_NS } from './answers.js';
import { portUseOf } from './controls.js';
import type { DriveEvent } from './logic-setup.js';
import type { Unit } from './logic-state.js';
import { dcu5DriveMachine } from './logic.js';
import { CHANNELS, type DriveModel } from './model.js';
import { placeOf, spotOf, surfaceOf } from './surface.js';

type Figures = Pick<DriveType, 'description' | 'source' | 'geometry' | 'rpm' | 'seek'>;

function withPort(command: ToDrive, port: PortName): FromPort<ToDrive> {
  if (command.type === 'write-data') return { port, type: command.type, serial: command.serial, data: command.data };
  if (command.type === 'garbled' || !('busOut' in command)) return withAnyFields(command, port);
  return { port, type: command.type, busOut: command.busOut, serial: command.serial };
}

/** A drive that a DCU-5 controls. */
export function dcu5DriveType(model: DriveModel, figures: Figures): DriveType<PortEnableOptions> {
  const useOf = (message: ToDrive): ReturnType<typeof portUseOf> => portUseOf(model, message);
  return {
    ...figures,
    // What the parameters can address, less the CE cylinders and the spares.
    maxGeometry: {
      cylinders: CYLINDER - model.ceCylinders[1],
      heads: (DIA_TRANSFER.NEXT_HEAD >> DIA_TRANSFER.HEAD_SHIFT) + 1,
      sectorsPerTrack: DIA_TRANSFER.SECTOR + 1 - model.track.spares,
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
      const ports = addPorts<ToDrive, FromDrive>(actor, conditions, useOf, logic, { withPort, fold: foldToDrive });
      const surface = surfaceOf(spec, model, media, conditions);
      actor.chart('logic', dcu5DriveMachine, { spec, model, ports, units, surface });
      const spotNow = (sector: number): number => {
        const { track, physical } = placeOf(surface, sector);
        return spotOf(surface, track, physical);
      };
      const parts = [...units.map(({ arm }) => arm), ports.ports.a, ports.ports.b];
      return {
        faults: actor.chart('conditions', conditionsMachine, {
          conditions,
          spotOf: spotNow,
          logic,
          parts,
          spinUpNs: SPIN_UP_NS,
        }),
        userSector: (sector) => media.read(sector),
      };
    },
  };
}
