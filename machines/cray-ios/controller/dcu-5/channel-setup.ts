import { setup } from 'xstate';
import { unexpected } from '../../../common/unexpected.js';
import { CONTROL_BUS_OUT, controlName, DIA_MODE, SR0, type DriveFunctionName } from '../../codes.js';
import { CLOCK_PERIOD_NS, SECTOR_PARCELS, type ChannelFunction, type FromMemory } from '../../links/channel.js';
import type { DriveDone, ReadData } from '../../links/dcu-5-cable.js';
import {
  advanceAddress,
  answer,
  beginEcho,
  beginStore,
  decode,
  fetchBlock,
  parcelsToWrite,
  portKeepsUp,
  sendFlags,
  sendFunction,
  type ChannelEvent,
  type ChannelInput,
  type ChannelRegisters,
} from './channel-state.js';

/** DIA:17 takes 10 to 20 clock periods. */
const STATUS_NS = 12 * CLOCK_PERIOD_NS;
const LOW_BYTE = 0o377;

function accOf(event: ChannelEvent): number {
  return (event as ChannelFunction).acc;
}

/** The guards and actions of a DCU-5 channel. */
export const channelSetup = setup({
  types: {} as { context: ChannelRegisters; input: ChannelInput; events: ChannelEvent },
  guards: {
    isAnswer: ({ context, event }) => (event as DriveDone).serial === context.serial,
    isError: ({ event }) => ((event as DriveDone).lines & SR0.ERROR_FLAG) !== 0,
    chainGoesOn: ({ context }) => context.nextParameter >= 0 && !(context.status0 & SR0.ERROR_FLAG),
    isNextQueued: ({ context }) => context.nextParameter >= 0,
    portKeepsUp: ({ context }) => portKeepsUp(context),
    isLatestFetch: ({ context }) => context.fetches === 1,
    isBufferEcho: ({ context }) => (context.mode & DIA_MODE.BUFFER_ECHO) !== 0,
  },
  delays: { statusTime: STATUS_NS, storeTime: ({ context }) => context.storedAtNs - context.io.nowNs },
  actions: {
    decode: ({ context, event }) => {
      if (event.type === 'functions') decode(context, event.list, event.reply);
    },
    answer: ({ context }) => answer(context),
    forgetChain: ({ context }) => {
      context.nextParameter = -1;
      context.register = context.heldUpNs = 0;
    },
    clearChannel: ({ context }) => {
      if (context.isWriteOutstanding) context.cable.send({ type: 'data-stopped' });
      context.isWriteOutstanding = false;
      context.busy = context.done = false;
      context.mode = 0;
      context.status0 &= ~LOW_BYTE | SR0.DRIVE_READY | SR0.STATUS_AVAILABLE;
    },
    clearRegisters: ({ context }) => {
      context.status0 = context.status1 = 0;
      context.address.fill(0);
    },
    setBusy: ({ context }) => {
      context.busy = true;
      context.done = false;
    },
    dropSectorInterrupt: ({ context }) => void (context.sectorInterrupt = false),
    disableInterrupt: ({ context }) => void (context.interruptEnabled = context.sectorInterrupt = false),
    selectMode: ({ context, event }) => void (context.mode = accOf(event)),
    sendControl: ({ context, event }) =>
      sendFunction(context, controlName(accOf(event)), accOf(event) & CONTROL_BUS_OUT),
    sendFunction: ({ context, event }, type: DriveFunctionName) => sendFunction(context, type, accOf(event)),
    sendQueued: ({ context }, type: DriveFunctionName) => {
      sendFunction(context, type, context.nextParameter);
      context.nextParameter = -1;
      context.register ^= 1;
    },
    loadStatus: ({ context, event }) => {
      context.isWriteOutstanding = false;
      context.status0 = ((context.parameter & LOW_BYTE) << SR0.PARAMETER_SHIFT) | (event as DriveDone).lines;
      context.status1 = (event as DriveDone).busIn;
    },
    beginStore: ({ context, event }) => beginStore(context, (event as ReadData).parcels, (event as ReadData).data),
    beginEcho: ({ context }) => beginEcho(context),
    store: ({ context: { memory, blockAddress, parcels, data } }) =>
      memory.send({ type: 'dma-store', address: blockAddress, parcels, data }),
    fetch: ({ context }) => fetchBlock(context, parcelsToWrite(context.parameter)),
    fetchForBuffers: ({ context }) => fetchBlock(context, SECTOR_PARCELS),
    endFetch: ({ context }) => void context.fetches--,
    sendData: ({ context, event }) => {
      const type = context.mode & DIA_MODE.DATA_PARITY ? 'garbled-data' : 'write-data';
      context.cable.send({ type, serial: context.serial, data: (event as FromMemory).data });
    },
    fillBuffers: ({ context, event }) => void (context.echoed = (event as FromMemory).data),
    advanceAddress: ({ context }) => advanceAddress(context),
    countDmaWait: ({ context }) => void (context.heldUpNs += context.waitNs),
    reportDmaWait: ({ context: { io, heldUpNs } }) => {
      if (heldUpNs > 0) io.observe({ type: 'wait', kind: 'pathWait', durationNs: heldUpNs });
    },
    signalSectorEnd: ({ context }) => {
      context.sectorInterrupt = true;
      if (context.interruptEnabled) sendFlags(context);
    },
    finish: ({ context }) => {
      context.done = true;
      context.busy = (context.status0 & SR0.ERROR_FLAG) !== 0;
      sendFlags(context);
    },
    senseReady: ({ context }) => {
      context.status0 &= ~SR0.DRIVE_READY;
      context.cable.send({ type: 'sense-ready' });
    },
    unexpected,
    latchReady: ({ context }) => void (context.status0 |= SR0.DRIVE_READY),
    finishInternally: ({ context }) => {
      context.done = true;
      context.busy = false;
      sendFlags(context);
    },
  },
});
