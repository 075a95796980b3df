import { not, setup } from 'xstate';
import { linearSector } from '../../../shared/disk/geometry.js';
import { nextPassNs, revolutionNs } from '../../../shared/disk/rotation.js';
import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { Operation, PortName } from '../../../shared/sim/facts.js';
import { US } from '../../../shared/sim/time.js';
import type { ArmCommand, ArmPosition, ArmReport } from '../../common/drive/arm.js';
import type { ConditionsChanged } from '../../common/drive/conditions.js';
import type { Media } from '../../common/drive/media.js';
import { endCommand, sendOn, type DualPort, type Refused } from '../../common/drive/port.js';
import type { DriveSpec } from '../../common/spec.js';
import { SR0, TRANSFER, type DriveFunction, type FromDrive, type ToDrive } from '../dcu-5/cable.js';
import { SECTOR_PARCELS } from '../iop/channel-messages.js';
import { GENERAL, PORT_PATTERN, TRACK } from './codes.js';

/** Assumed, for a function with no stated time and no motion. */
export const FUNCTION_TIME_NS = 5 * US;

const WITH_STATUS = SR0.DRIVE_READY | SR0.STATUS_AVAILABLE;
const FAILED = WITH_STATUS | SR0.DRIVE_BUSY | SR0.DRIVE_ERROR | SR0.ERROR_FLAG;

export type Dd49Event = ToDrive | Refused<ToDrive> | ArmReport | ConditionsChanged;

interface Input {
  readonly io: Io;
  readonly spec: DriveSpec;
  readonly drive: DualPort<FromDrive>;
  readonly arm: Mailbox<ArmCommand>;
  readonly position: ArmPosition;
  readonly media: Media;
}

interface Context extends Input {
  generalStatus: number;
  head: number;
  /** The command under way: its port, bus-out and times. */
  port: PortName;
  parameter: number;
  startedNs: number;
  endsNs: number;
  functionLost: boolean;
  writeData: SectorValue | null;
}

function busOutOf(event: Dd49Event): number {
  return (event as DriveFunction).busOut;
}

function answerAtOnce({ drive }: Context, lines: number, busIn: number): void {
  sendOn(drive, drive.asking, { type: 'drive-done', lines, busIn }, FUNCTION_TIME_NS);
}

function complete(context: Context, message: FromDrive): void {
  const lost: FromDrive | false = context.functionLost && {
    type: 'drive-done',
    lines: FAILED,
    busIn: context.generalStatus,
  };
  sendOn(context.drive, context.port, lost || message);
}

function trackBits({ spec }: Context): number {
  return (spec.geometry.sectorsPerTrack + TRACK.SPARES) * TRACK.SECTOR_BITS + TRACK.END_GAP_BITS;
}

/** Reports the sector that has just passed, moves on to the next head, and gives the sector's linear number. */
function passSector(context: Context, op: Operation): number {
  const { io, spec, parameter, port } = context;
  const sector = linearSector(spec.geometry, context.position.cylinder, context.head, parameter & TRANSFER.SECTOR);
  const elapsedNs = io.nowNs - context.startedNs;
  const transferNs = Math.min(elapsedNs, Math.ceil((revolutionNs(spec.rpm) * TRACK.SECTOR_BITS) / trackBits(context)));
  io.observe({ type: 'transfer', port, op, sector, rotationNs: elapsedNs - transferNs, transferNs });
  context.head = (parameter & TRANSFER.NEXT_HEAD) >> TRANSFER.HEAD_SHIFT;
  return sector;
}

/**
 * The DD-49's command logic (HR-0077 section 3). IDs, slipping, ECC, offsets and diagnostics are not modelled, and
 * their functions are refused as invalid.
 */
export const dd49Machine = setup({
  types: {} as { context: Context; input: Input; events: Dd49Event },
  guards: {
    hasPattern: ({ event }) => busOutOf(event) === PORT_PATTERN,
    isLegalHead: ({ context, event }) => busOutOf(event) >> TRANSFER.HEAD_SHIFT < context.spec.geometry.heads,
    isLegalSeek: ({ context, event }) =>
      busOutOf(event) < context.spec.geometry.cylinders && !context.position.seekError,
    isLegalTransfer: ({ context: { spec, position }, event }) =>
      (busOutOf(event) & (TRANSFER.OPTION | TRANSFER.UNUSED)) === 0 &&
      (busOutOf(event) & TRANSFER.SECTOR) < spec.geometry.sectorsPerTrack &&
      busOutOf(event) >> TRANSFER.HEAD_SHIFT < spec.geometry.heads &&
      !position.seekError,
    isFormatted: ({ context }) => context.spec.formatted,
    hasWriteData: ({ context }) => context.writeData !== null,
    isWriteData: ({ event }) => event.type === 'refused' && event.command.type === 'write-data',
  },
  delays: {
    sectorPassed: ({ context }) => context.endsNs - context.io.nowNs,
  },
  actions: {
    showReady: ({ context: { drive } }) => sendOn(drive, drive.asking, { type: 'ready' }),
    refuse: ({ context }) => answerAtOnce(context, FAILED, context.generalStatus),
    reject: ({ context }, error: number) => answerAtOnce(context, FAILED, (context.generalStatus |= error)),
    giveGeneralStatus: ({ context }) => answerAtOnce(context, WITH_STATUS, context.generalStatus),
    echo: ({ context, event }) => answerAtOnce(context, SR0.DRIVE_READY, busOutOf(event)),
    selectHead: ({ context, event }) => void (context.head = busOutOf(event) >> TRANSFER.HEAD_SHIFT),
    clearFaults: ({ context }) => void (context.generalStatus &= GENERAL.SEEK_ERROR),
    beginCommand: ({ context, event }) => {
      context.drive.busy = true;
      context.port = context.drive.asking;
      context.parameter = busOutOf(event);
      context.startedNs = context.io.nowNs;
      context.functionLost = false;
      context.writeData = null;
    },
    endCommand: ({ context }) => endCommand(context.drive),
    loseFunction: ({ context }) => {
      context.functionLost = true;
      context.generalStatus |= GENERAL.FUNCTION_LOST;
    },
    failCommand: ({ context }, error: number) =>
      complete(context, { type: 'drive-done', lines: FAILED, busIn: (context.generalStatus |= error) }),
    echoParameter: ({ context }) =>
      complete(context, { type: 'drive-done', lines: SR0.DRIVE_READY, busIn: context.parameter }),
    seek: ({ context }) => context.arm.post({ type: 'seek', cylinder: context.parameter }),
    recalibrate: ({ context }) => context.arm.post({ type: 'recalibrate' }),
    finishReturn: ({ context }) =>
      complete(context, {
        type: 'drive-done',
        lines: WITH_STATUS,
        busIn: (context.generalStatus &= ~GENERAL.SEEK_ERROR),
      }),
    // A sector can be caught until its ID preamble ends, and is over when its check bits are.
    findSector: ({ context }) => {
      const { io, spec } = context;
      const firstBit = (context.parameter & TRANSFER.SECTOR) * TRACK.SECTOR_BITS;
      const idNs = nextPassNs(spec.rpm, io.nowNs, (firstBit + TRACK.ID_PREAMBLE_BITS) / trackBits(context));
      context.endsNs = nextPassNs(
        spec.rpm,
        idNs,
        (firstBit + TRACK.SECTOR_BITS - TRACK.DATA_PAD_BITS) / trackBits(context),
      );
    },
    takeWriteData: ({ context, event }) => {
      if (event.type === 'write-data') context.writeData = event.data;
    },
    readSector: ({ context }) => {
      const data = context.media.read(passSector(context, 'read'));
      complete(context, {
        type: 'read-data',
        lines: SR0.DRIVE_READY,
        busIn: context.parameter,
        parcels: SECTOR_PARCELS,
        data,
      });
    },
    writeSector: ({ context }) => context.media.write(passSector(context, 'write'), context.writeData as SectorValue),
  },
}).createMachine({
  id: 'dd-49',
  context: ({ input }) => ({
    ...input,
    generalStatus: 0,
    head: 0,
    port: 'a',
    parameter: 0,
    startedNs: 0,
    endsNs: 0,
    functionLost: false,
    writeData: null,
  }),
  initial: 'ready',
  states: {
    ready: {
      on: {
        'sense-ready': { actions: 'showReady' },
        refused: [{ guard: 'isWriteData' }, { actions: 'refuse' }],
        'write-data': {},
        'conditions-changed': {},
        select: { guard: 'hasPattern', actions: 'giveGeneralStatus' },
        release: { guard: 'hasPattern', actions: 'giveGeneralStatus' },
        'release-opposite': { guard: 'hasPattern', actions: 'giveGeneralStatus' },
        'general-status': { actions: 'giveGeneralStatus' },
        'clear-faults': { actions: ['clearFaults', 'giveGeneralStatus'] },
        'head-select': { guard: 'isLegalHead', actions: ['selectHead', 'echo'] },
        echo: { actions: 'echo' },
        seek: { guard: 'isLegalSeek', target: 'executing.seeking' },
        'return-to-zero': 'executing.returningToZero',
        read: { guard: 'isLegalTransfer', target: 'executing.reading' },
        write: { guard: 'isLegalTransfer', target: 'executing.writing' },
        invalid: { actions: { type: 'reject', params: GENERAL.INVALID_COMMAND } },
        '*': { actions: { type: 'reject', params: GENERAL.INVALID_ARGUMENT } },
      },
    },
    executing: {
      entry: 'beginCommand',
      exit: 'endCommand',
      initial: 'seeking',
      on: {
        'sense-ready': { actions: 'showReady' },
        refused: [{ guard: 'isWriteData' }, { actions: 'refuse' }],
        'write-data': { actions: 'takeWriteData' },
        'conditions-changed': {},
        'seek-failed': { target: 'ready', actions: { type: 'failCommand', params: GENERAL.SEEK_ERROR } },
        '*': { actions: 'loseFunction' },
      },
      states: {
        seeking: { entry: 'seek', on: { 'on-cylinder': { target: '#dd-49.ready', actions: 'echoParameter' } } },
        returningToZero: {
          entry: 'recalibrate',
          on: { 'on-cylinder': { target: '#dd-49.ready', actions: 'finishReturn' } },
        },
        reading: {
          entry: 'findSector',
          after: {
            sectorPassed: [
              { guard: 'isFormatted', target: '#dd-49.ready', actions: 'readSector' },
              { target: '#dd-49.ready', actions: { type: 'failCommand', params: GENERAL.ID_NOT_FOUND } },
            ],
          },
        },
        writing: {
          entry: 'findSector',
          after: {
            sectorPassed: [
              {
                guard: not('isFormatted'),
                target: '#dd-49.ready',
                actions: { type: 'failCommand', params: GENERAL.ID_NOT_FOUND },
              },
              { guard: 'hasWriteData', target: '#dd-49.ready', actions: ['writeSector', 'echoParameter'] },
              { target: '#dd-49.ready', actions: { type: 'failCommand', params: GENERAL.UNDERRUN } },
            ],
          },
        },
      },
    },
  },
});
