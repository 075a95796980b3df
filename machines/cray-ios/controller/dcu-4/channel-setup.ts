import { setup } from 'xstate';
import { ZERO_SECTOR } from '../../../../shared/disk/sector.js';
import {
  answers,
  CHECK_PARCELS,
  MARGIN,
  type OrderName,
  type Register,
} from '../../../common/parallel-head-drive/cable.js';
import { unexpected } from '../../../common/unexpected.js';
import * as codes from '../../codes.js';
import { DKA_TRANSFER, ERROR, selectionOf, STATUS_REGISTERS } from '../../codes.js';
import { BUFFER_PARCELS } from '../../drive/dd-29/dd-29.js';
import { PARCEL_MASK, SECTOR_PARCELS } from '../../links/channel.js';
import { bookPort, movingNs } from '../dma-port.js';
import {
  accOf,
  holdCable,
  order,
  sendDueOrders,
  sendToDrive,
  statusResponse,
  stopDriveNow,
  switchHeadAfterWrite,
  switchStackedHead,
  type ChannelEvent,
  type ChannelInput,
  type ChannelRegisters,
} from './channel-state.js';

/** The register's two low bits are forced to 0. */
const ADDRESS_BITS = 0o177774;
const ECHO_PARCELS = 2 * BUFFER_PARCELS;

/** The guards and actions of a DCU-4 channel. */
export const channelSetup = setup({
  types: {} as { context: ChannelRegisters; input: ChannelInput; events: ChannelEvent },
  guards: {
    selects: ({ event }, selection: number) => selectionOf(accOf(event)) === selection,
    asksForStatus: ({ event }) => STATUS_REGISTERS.has(selectionOf(accOf(event))),
    isEchoing: ({ context }) => context.isEchoing,
    isAnswer: ({ context, event }) => answers(event, context.tag),
    isDataLost: ({ context }) => context.isDataLost,
    hasDriveFailed: ({ event }) => 'failed' in event && event.failed,
    isIdMissing: ({ event }) => event.type === 'failed' && event.cause === 'no-id',
  },
  delays: { movingTime: ({ context }) => context.movingNs },
  actions: {
    decode: ({ context, event }) => {
      if (event.type !== 'functions') return;
      for (const fn of event.list) context.self.post(fn as ChannelEvent);
      if (event.reply) context.self.post({ type: 'answer' });
    },
    answer: ({ context }) => {
      const { values, busy, done } = context;
      context.iop.send({ type: 'reply', values, busy, done, interrupt: context.interruptEnabled && done });
      context.values = [];
    },
    clearFlags: ({ context }) => void (context.busy = context.done = false),
    clearRegisters: ({ context }) => {
      context.address = context.status = context.errors = context.writeEndNs = 0;
      context.nextHead = -1;
      context.interruptEnabled = false;
      context.isEchoing = true;
      context.echoBuffers = ZERO_SECTOR;
    },
    enableInterrupt: ({ context }, enabled: boolean) => void (context.interruptEnabled = enabled),
    readAddress: ({ context }) => void context.values.push(context.address),
    enterAddress: ({ context, event }) => void (context.address = accOf(event) & ADDRESS_BITS),
    readStatus: ({ context }) => void context.values.push(context.status),
    readZero: ({ context }) => void context.values.push(0),
    unexpected,
    enterStatus: ({ context, event }) => void (context.status = accOf(event)),
    stackHead: ({ context, event }) => void (context.nextHead = accOf(event) & codes.HEAD_BITS),
    switchHead: ({ context }) => switchHeadAfterWrite(context),
    begin: ({ context, event }) => {
      switchStackedHead(context);
      context.busy = true;
      context.done = context.isFailing = false;
      context.parameter = accOf(event);
      context.tag++;
    },
    stopDrive: ({ context }) => sendToDrive(context, { type: 'stop', tag: context.tag }),
    stopDriveNow: ({ context }) => stopDriveNow(context),
    sendDueOrders: ({ context }) => sendDueOrders(context),
    loseFunction: ({ context }) => {
      context.errors |= ERROR.LOST_FUNCTION;
      context.busy = context.isFailing = true;
    },
    endEcho: ({ context }) => void (context.isEchoing = false),
    order: ({ context }, type: OrderName) => order(context, type),
    selectHeadZero: ({ context }) => void (context.head = 0),
    clearErrors: ({ context }) => void (context.errors = 0),
    selectMargin: ({ context }) => order(context, 'select-margin', context.parameter & MARGIN.OFFSET),
    selectCylinder: ({ context }) => order(context, 'select-cylinder', context.parameter & codes.CYLINDER_BITS),
    readId: ({ context }) => order(context, 'read-id', context.head),
    askForRegister: ({ context }) => {
      const register = STATUS_REGISTERS.get(selectionOf(context.parameter)) as Register;
      sendToDrive(context, { type: 'read-register', tag: context.tag, register });
    },
    loadStatus: ({ context, event }) => {
      if (event.type === 'id') context.status = event.id >> codes.VERIFICATION.ID_SHIFT;
      else context.status = event.type === 'status' ? statusResponse(context, event) : 0;
    },
    orderRead: ({ context }) => {
      const { tag, head, parameter } = context;
      sendToDrive(context, {
        type: 'read',
        tag,
        head,
        sector: parameter & DKA_TRANSFER.SECTOR,
        mode: codes.readModeOf(parameter),
      });
    },
    orderWrite: ({ context, event }) => {
      if (event.type !== 'dma-data') return;
      const { tag, head, parameter } = context;
      const mode = codes.writeModeOf(parameter);
      sendToDrive(context, {
        type: 'write',
        tag,
        head,
        sector: parameter & DKA_TRANSFER.SECTOR,
        mode,
        data: event.data,
      });
    },
    checkFireCodes: ({ context, event }) => {
      if (event.type !== 'read-data') return;
      for (let head = 0; head < event.syndromes.length; head++) {
        if (event.syndromes[head] !== 0) context.errors |= 1 << (ERROR.DATA_SHIFT + head);
        context.isFailing = true;
      }
    },
    takeSector: ({ context, event }) => {
      if (event.type === 'read-data') context.data = event.data;
    },
    takeEcho: ({ context }) => void (context.data = context.echoBuffers),
    bookPort: ({ context, event }) => {
      const isCode = event.type === 'read-data' && context.parameter & DKA_TRANSFER.CODE;
      const parcels = (context.parcels = context.isEchoing ? ECHO_PARCELS : isCode ? CHECK_PARCELS : SECTOR_PARCELS);
      const { dma, io } = context;
      // Only a read's last buffer, or a write's first, holds the channel up. The rest must fit in the sector's time.
      const awaited = parcels === SECTOR_PARCELS ? BUFFER_PARCELS : parcels;
      const waitNs = bookPort(dma, io, parcels, awaited);
      if (waitNs > 0) io.observe({ type: 'wait', kind: 'pathWait', durationNs: waitNs });
      context.movingNs = waitNs + movingNs(awaited);
      context.isDataLost = parcels === SECTOR_PARCELS && dma.drainedAtNs - io.nowNs > context.sectorNs;
    },
    loseData: ({ context }) => {
      context.errors |= ERROR.LOST_DATA;
      context.isFailing = true;
    },
    store: ({ context: { memory, address, parcels, data } }) =>
      memory.send({ type: 'dma-store', address, parcels, data }),
    fetch: ({ context: { memory, address, parcels, slot } }) =>
      memory.send({ type: 'dma-fetch', address, parcels, slot }),
    fillBuffers: ({ context, event }) => {
      if (event.type === 'dma-data') context.echoBuffers = event.data;
    },
    advanceAddress: ({ context }) => void (context.address = (context.address + context.parcels) & PARCEL_MASK),
    letWriteEnd: ({ context, event }) => {
      if (event.type !== 'writing') return;
      holdCable(context, event.tailNs);
      context.writeEndNs = context.cableFreeNs;
    },
    noteFailure: ({ context }) => void (context.isFailing = true),
    setDone: ({ context }) => {
      context.done = true;
      context.busy = context.isFailing;
      context.iop.send({ type: 'flags', busy: context.busy, done: true, interrupt: context.interruptEnabled });
    },
  },
});
