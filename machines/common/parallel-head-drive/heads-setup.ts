import { setup } from 'xstate';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import { sendOn, type FromPort } from '../drive/port.js';
import { unexpected } from '../unexpected.js';
import { CHECK_BYTES, FAULT, MODE, type Failure, type Order, type TransferOrder } from './cable.js';
import {
  finishWrite,
  NOT_A_SECTOR,
  report,
  reportedSector,
  shiftOf,
  spotOf,
  stopWrite,
  stopWriteWithFault,
  timeSector,
  type Heads,
  type HeadsEvent,
  type HeadsInput,
} from './heads-state.js';
import { isOnCylinder } from './registers.js';
import { canRead, canWrite, idAt, NO_ID, playBack } from './surface.js';
import { isWriteTakenEarly, passNs, sectorAt } from './track.js';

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
    hasId: ({ context }) => idAt(context.surface, spotOf(context, context.sector)) !== NO_ID,
    canRead: ({ context }) => canRead(context.surface, context.spot, context.mode),
    canWrite: ({ context }) => canWrite(context.surface, context.spot, context.mode),
    isInhibited: ({ context }) => context.isInhibited,
    isProtected: ({ context }) => context.drive.conditions.writeProtected > 0,
    isWriteTakenEarly: ({ context }) => isWriteTakenEarly(context.registers.track),
  },
  delays: {
    passingTime: ({ context }) => context.endsNs - context.io.nowNs,
    restOfSector: ({ context }) => context.writeEndNs - context.io.nowNs,
    revolution: ({ context }) => Math.ceil(revolutionNs(context.registers.track.rpm)),
  },
  actions: {
    takeOrder: ({ context, event }) => {
      stopWriteWithFault(context);
      context.port = (event as FromPort<Order>).port;
      context.tag = (event as Order).tag;
      context.request = context.io.request;
      // A write that follows another closely has been waiting since the controller moved on.
      const {
        io,
        writeEndNs,
        oldData,
        registers: { track },
      } = context;
      const followsWrite =
        event.type === 'write' && oldData !== null && io.nowNs < writeEndNs + track.format.writeBit * track.bitNs;
      context.startedNs = followsWrite ? context.accountedNs : io.nowNs;
      if (event.type === 'write') context.data = event.data;
    },
    takeAddress: ({ context, event }) => {
      const { registers, io } = context;
      const { head, sector, mode } = event as TransferOrder;
      if (head !== registers.head) registers.settledNs = io.nowNs;
      registers.head = head;
      context.sector = sector;
      context.mode = mode;
      context.spot = spotOf(context, sector);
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
      const { track } = context.registers;
      timeSector(context, context.io.nowNs, track.format.writeBit, track.format.writeTakenBit);
      context.writeEndNs = passNs(track, context.endsNs, context.sector, track.format.writeEndBit - shiftOf(context));
      context.isInhibited = context.drive.conditions.writeProtected > 0;
      context.oldData = null;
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
      const { registers, surface, spot, mode } = context;
      report(context, 'read', reportedSector(context), registers.track.sectorNs);
      if (context.marginLastsOneRead) registers.isOffset = false;
      sendOn(context.drive, context.port, playBack(surface, spot, mode, context.tag));
    },
    signalWriting: ({ context: { drive, port, tag, registers, writeEndNs, io } }) => {
      registers.settledNs = writeEndNs;
      sendOn(drive, port, { type: 'writing', tag, tailNs: writeEndNs - io.nowNs });
    },
    // The host is about to be told that the write is done, so a pack must have it now.
    writeAhead: ({ context }) => {
      context.oldData = context.surface.media.read(context.spot);
      context.accountedNs = context.io.nowNs;
      finishWrite(context);
    },
    finishWrite: ({ context }) => {
      finishWrite(context);
      sendOn(context.drive, context.port, { type: 'written', tag: context.tag });
    },
    stopWrite: ({ context }) => stopWriteWithFault(context),
    stopUnpoweredWrite: ({ context }) => void stopWrite(context),
    cancelWrite: ({ context }) => void (context.writeEndNs = -Infinity),
    unexpected,
    reportSearch: ({ context }) => report(context, 'read', NOT_A_SECTOR, 0),
    fail: ({ context: { drive, port, tag } }, cause: Failure) => sendOn(drive, port, { type: 'failed', tag, cause }),
    fault: ({ context: { drive, port, tag, registers, io, request } }, fault: number) => {
      registers.faults |= fault;
      io.request = request;
      sendOn(drive, port, { type: 'failed', tag, cause: 'fault' });
    },
  },
});
