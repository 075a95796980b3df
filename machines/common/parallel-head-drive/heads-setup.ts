import { setup } from 'xstate';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import { sendOn, type FromPort } from '../drive/port.js';
import { CHECK_BYTES, FAULT, HEAD_SWITCH_NS, MODE, type Failure, type Order, type TransferOrder } from './cable.js';
import {
  NEXT_ORDER_NS,
  NOT_A_SECTOR,
  report,
  reportRecording,
  shiftOf,
  spotOf,
  timeSector,
  WRITE_ENDED,
  type Heads,
  type HeadsEvent,
  type HeadsInput,
} from './heads-state.js';
import { isOnCylinder } from './registers.js';
import { findsId, idAt, NO_ID, playBack, record } from './surface.js';
import { passNs, sectorAt } from './track.js';

const BOTH_STROBES = MODE.EARLY | MODE.LATE;

/** The guards and actions of the read/write circuits. */
export const headsSetup = setup({
  types: {} as { context: Heads; input: HeadsInput; events: HeadsEvent },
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
      context.port = (event as FromPort<Order>).port;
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
});
