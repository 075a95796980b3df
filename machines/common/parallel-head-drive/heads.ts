import { and, not, or, setup } from 'xstate';
import { linearSector } from '../../../shared/disk/geometry.js';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import { ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { Operation, PortName } from '../../../shared/sim/facts.js';
import type { ConditionsChanged } from '../drive/conditions.js';
import { sendOn, type DualPort } from '../drive/port.js';
import { CABLE_NS, CHECK_BYTES, FAULT, HEAD_SWITCH_NS, MODE } from './cable.js';
import type { Failure, FromDrive, Order, ToDrive, TransferOrder } from './cable.js';
import { isOnCylinder, type Registers } from './registers.js';
import { findsId, idAt, NO_ID, playBack, record, type Surface } from './surface.js';
import { passNs, sectorAt } from './track.js';

const BOTH_STROBES = MODE.EARLY | MODE.LATE;
const NOT_A_SECTOR = -1;

interface WriteEnded {
  readonly type: 'write-ended';
}

const WRITE_ENDED: WriteEnded = { type: 'write-ended' };
/** By then the order for a block that was waiting has come. */
const NEXT_ORDER_NS = 2 * CABLE_NS + 1;

export type HeadsEvent = ToDrive | ConditionsChanged | WriteEnded | { readonly type: 'arm-stopped' | 'gates-dropped' };

interface Input {
  readonly io: Io<WriteEnded>;
  readonly drive: DualPort<FromDrive>;
  readonly registers: Registers;
  readonly surface: Surface;
  readonly marginLastsOneRead: boolean;
}

interface Context extends Input {
  /** The order under way. */
  port: PortName;
  tag: number;
  request: number;
  sector: number;
  mode: number;
  writeData: SectorValue;
  startedNs: number;
  endsNs: number;
  /** The last write's time was accounted for up to the first of these, and it ended at the second. */
  accountedNs: number;
  writeEndNs: number;
  /** The sector whose recording is still to be accounted for, or null. */
  recording: number | null;
}

function spotOf({ surface, registers }: Context, sector: number): number {
  return linearSector(surface.spec.geometry, registers.position.cylinder, registers.head, sector);
}

function shiftOf({ mode, registers }: Context): number {
  return mode & MODE.FORMAT ? registers.track.format.formatShiftBits : 0;
}

function timeSector(context: Context, fromNs: number, firstBit: number, lastBit: number): void {
  const { sector, registers } = context;
  const shift = shiftOf(context);
  const firstNs = passNs(registers.track, fromNs, sector, firstBit - shift);
  context.endsNs = passNs(registers.track, firstNs, sector, lastBit - shift);
}

/** Accounts for the time since the order, of which at most `passingNs` was transfer and the rest rotation. */
function report(context: Context, op: Operation, sector: number, passingNs: number): void {
  const { io, port } = context;
  const elapsedNs = io.nowNs - context.startedNs;
  const transferNs = Math.min(elapsedNs, passingNs);
  io.request = context.request;
  io.observe({ type: 'transfer', port, op, sector, rotationNs: elapsedNs - transferNs, transferNs });
}

/** A sector's recording goes to the request that is waiting on it: the next write's, if there is one already. */
function reportRecording(context: Context): void {
  const { io, port, recording: sector, accountedNs } = context;
  if (sector === null) return;
  io.observe({ type: 'transfer', port, op: 'write', sector, rotationNs: 0, transferNs: io.nowNs - accountedNs });
  context.accountedNs = io.nowNs;
  context.recording = null;
}

/** The read/write circuits of a CDC 819 or DD-29. A new order replaces the one under way. */
export const headsMachine = setup({
  types: {} as { context: Context; input: Input; events: HeadsEvent },
  guards: {
    isMoving: ({ context }) => context.registers.position.moving,
    isOnCylinder: ({ context }) => isOnCylinder(context.registers),
    isReady: ({ context }) => context.drive.conditions.notReady === 0,
    isCableCut: ({ context }) => context.drive.conditions.cut[context.port] > 0,
    isLegalHead: ({ context, event }) => (event as TransferOrder).head < context.surface.spec.geometry.heads,
    hasBothStrobes: ({ event }) => ((event as TransferOrder).mode & BOTH_STROBES) === BOTH_STROBES,
    isOffset: ({ context }) => context.registers.isOffset,
    isOnTrack: ({ context }) => context.sector < context.registers.track.sectors,
    isRead: ({ event }) => event.type === 'read',
    findsId: ({ context }) => findsId(context.surface, spotOf(context, context.sector), context.mode),
    isFormatting: ({ context }) => (context.mode & MODE.FORMAT) !== 0,
    isProtected: ({ context }) => context.drive.conditions.writeProtected > 0,
  },
  delays: {
    passingTime: ({ context }) => context.endsNs - context.io.nowNs,
    revolution: ({ context }) => Math.ceil(revolutionNs(context.registers.track.rpm)),
  },
  actions: {
    takeOrder: ({ context, event }) => {
      reportRecording(context);
      context.port = context.drive.asking;
      context.tag = (event as Order).tag;
      context.request = context.io.request;
      // An order that was held back for the end of a write has been waiting since the controller moved on.
      const wasHeld = context.io.nowNs < context.writeEndNs + 2 * HEAD_SWITCH_NS;
      context.startedNs = wasHeld ? context.accountedNs : context.io.nowNs;
      if (event.type === 'write') context.writeData = event.data;
    },
    takeAddress: ({ context, event }) => {
      const { registers, io } = context;
      const { head, sector, mode } = event as TransferOrder;
      if (head !== registers.head) registers.settledNs = io.nowNs;
      registers.head = head;
      context.sector = sector;
      context.mode = mode;
    },
    takeHeadForId: ({ context: { registers, surface }, event }) => {
      const head = (event as Order).value;
      if (head < surface.spec.geometry.heads) registers.head = head;
      else registers.faults |= FAULT.ADDRESS_ERROR;
    },
    adoptRequest: ({ context }) => void (context.request = context.io.request),
    findId: ({ context }) => {
      const { io, registers, surface } = context;
      const { track } = registers;
      const under = sectorAt(track, io.nowNs);
      const first = passNs(track, io.nowNs, under, track.format.idBit) - io.nowNs < track.sectorNs ? under : under + 1;
      context.startedNs = io.nowNs;
      context.mode = 0;
      for (let i = 0; i < track.sectors; i++) {
        context.sector = (first + i) % track.sectors;
        if (idAt(surface, spotOf(context, context.sector)) !== NO_ID) break;
      }
      timeSector(context, io.nowNs, track.format.idBit, track.format.idEndBit);
    },
    // Only a plain read can have been anticipated.
    findSectorToRead: ({ context }) => {
      const { io, registers, mode } = context;
      const { format, readAheadNs } = registers.track;
      const fromNs = Math.max(registers.settledNs, mode === 0 ? io.nowNs - readAheadNs : io.nowNs);
      timeSector(context, fromNs, format.readBit, format.readEndBit + (mode & MODE.CHECK_CODE ? 8 * CHECK_BYTES : 0));
    },
    findSectorToWrite: ({ context }) => {
      const { format } = context.registers.track;
      timeSector(context, context.io.nowNs, format.writeBit, format.writeTakenBit);
    },
    giveId: ({ context }) => {
      const { drive, port, tag, surface, registers } = context;
      sendOn(drive, port, {
        type: 'id',
        tag,
        id: idAt(surface, spotOf(context, context.sector)),
        faults: registers.faults,
      });
    },
    readSector: ({ context }) => {
      const { registers, mode } = context;
      const spot = spotOf(context, context.sector);
      report(context, 'read', mode & (MODE.FORMAT | MODE.CHECK_CODE) ? NOT_A_SECTOR : spot, registers.track.sectorNs);
      if (context.marginLastsOneRead) registers.isOffset = false;
      sendOn(context.drive, context.port, playBack(context.surface, spot, mode, context.tag));
    },
    writeSector: ({ context }) => {
      const { io, registers, port, mode, tag } = context;
      const { track } = registers;
      const spot = spotOf(context, context.sector);
      const sector = mode & MODE.FORMAT ? NOT_A_SECTOR : spot;
      registers.settledNs = passNs(track, io.nowNs, context.sector, track.format.writeEndBit - shiftOf(context));
      const tailNs = registers.settledNs - io.nowNs;
      record(context.surface, spot, mode, context.writeData);
      context.writeEndNs = registers.settledNs;
      context.accountedNs = io.nowNs;
      // A DCU-4 moves on when little of the sector is left, and an 819 controller when little of it has passed.
      if (2 * tailNs < track.sectorNs) report(context, 'write', sector, track.sectorNs);
      else {
        report(context, 'write', NOT_A_SECTOR, track.sectorNs - tailNs);
        context.recording = sector;
        io.setTimer(WRITE_ENDED, tailNs + NEXT_ORDER_NS);
      }
      sendOn(context.drive, port, { type: 'writing', tag, tailNs });
    },
    reportRecording: ({ context }) => reportRecording(context),
    reportSearch: ({ context }) => report(context, 'read', NOT_A_SECTOR, 0),
    fail: ({ context: { drive, port, tag } }, cause: Failure) => sendOn(drive, port, { type: 'failed', tag, cause }),
    fault: ({ context: { drive, port, tag, registers, io, request } }, fault: number) => {
      registers.faults |= fault;
      io.request = request;
      sendOn(drive, port, { type: 'failed', tag, cause: 'fault' });
    },
  },
}).createMachine({
  id: 'four-head-heads',
  context: ({ input }) => ({
    ...input,
    port: 'a',
    tag: 0,
    request: 0,
    sector: 0,
    mode: 0,
    writeData: ZERO_SECTOR,
    startedNs: 0,
    endsNs: 0,
    accountedNs: 0,
    writeEndNs: -Infinity,
    recording: null,
  }),
  initial: 'idle',
  on: {
    read: { target: '.checkingOrder', actions: 'takeOrder' },
    write: { target: '.checkingOrder', actions: 'takeOrder' },
    'read-id': { target: '.active.awaitingArm', actions: ['takeOrder', 'takeHeadForId'] },
    'write-ended': { actions: 'reportRecording' },
  },
  states: {
    idle: {},
    checkingOrder: {
      always: [
        { guard: not('isLegalHead'), target: 'idle', actions: { type: 'fault', params: FAULT.ADDRESS_ERROR } },
        { guard: not('isOnCylinder'), target: 'idle', actions: { type: 'fault', params: FAULT.OFF_CYLINDER } },
        {
          guard: or(['hasBothStrobes', and([not('isRead'), 'isOffset'])]),
          target: 'idle',
          actions: { type: 'fault', params: FAULT.CONFLICT },
        },
        { target: 'active.addressing', actions: 'takeAddress' },
      ],
    },
    active: {
      initial: 'addressing',
      on: {
        'gates-dropped': 'idle',
        'keep-reading': { actions: 'adoptRequest' },
        'conditions-changed': [
          { guard: 'isCableCut', target: 'idle' },
          { guard: not('isReady'), target: 'idle', actions: { type: 'fault', params: FAULT.OFF_CYLINDER } },
        ],
      },
      states: {
        addressing: {
          always: [
            { guard: not('isOnTrack'), target: 'searchingInVain' },
            { guard: 'isRead', target: 'reading' },
            'writing',
          ],
        },
        awaitingArm: {
          always: [
            { guard: 'isOnCylinder', target: 'readingId' },
            {
              guard: or([not('isMoving'), not('isReady')]),
              target: '#four-head-heads.idle',
              actions: { type: 'fail', params: 'fault' },
            },
          ],
        },
        readingId: {
          entry: 'findId',
          after: {
            passingTime: [
              { guard: 'findsId', target: '#four-head-heads.idle', actions: ['reportSearch', 'giveId'] },
              { target: 'missed' },
            ],
          },
        },
        reading: {
          entry: 'findSectorToRead',
          after: {
            passingTime: [
              { guard: 'findsId', target: '#four-head-heads.idle', actions: 'readSector' },
              { target: 'missed' },
            ],
          },
        },
        writing: {
          entry: 'findSectorToWrite',
          after: {
            passingTime: [
              { guard: not(or(['isFormatting', 'findsId'])), target: 'missed' },
              {
                guard: 'isProtected',
                target: '#four-head-heads.idle',
                actions: ['reportSearch', { type: 'fault', params: FAULT.WRITE_FAULTS }],
              },
              { target: '#four-head-heads.idle', actions: 'writeSector' },
            ],
          },
        },
        searchingInVain: { after: { revolution: 'missed' } },
        missed: {
          always: { target: '#four-head-heads.idle', actions: ['reportSearch', { type: 'fail', params: 'no-id' }] },
        },
      },
    },
  },
});
