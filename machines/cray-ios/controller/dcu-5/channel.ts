import { and, not, setup } from 'xstate';
import { CLOCK_PERIOD_NS, SECTOR_PARCELS, type ChannelFunction, type FromMemory } from '../../links/channel.js';
import {
  CONTROL_BUS_OUT,
  controlName,
  SR0,
  type DriveDone,
  type DriveFunctionName,
  type ReadData,
} from '../../links/dcu-5-cable.js';
import {
  advanceAddress,
  answer,
  beginEcho,
  beginStore,
  clearedChannel,
  decode,
  fetchBlock,
  MODE,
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
const IDLE = '#dcu-5-channel.idle';
const READ_NEXT_SECTOR = [
  'store',
  'advanceAddress',
  { type: 'sendQueued', params: 'read' },
  'signalSectorEnd',
] as const;

function accOf(event: ChannelEvent): number {
  return (event as ChannelFunction).acc;
}

/**
 * One of a DCU-5's four channels (HR-0077 section 3). A function that is issued while one is under way replaces it.
 * Functions 6 to 16 only move a register, whatever the state: see `decode`. Its buffers never fail their parity
 * check. A read that the DMA port cannot keep up with ends late, rather than in an overrun.
 */
export const dcu5ChannelMachine = setup({
  types: {} as { context: ChannelRegisters; input: ChannelInput; events: ChannelEvent },
  guards: {
    isAnswer: ({ context, event }) => (event as DriveDone).serial === context.serial,
    isError: ({ event }) => ((event as DriveDone).lines & SR0.ERROR_FLAG) !== 0,
    chainGoesOn: ({ context }) => context.nextParameter >= 0 && !(context.status0 & SR0.ERROR_FLAG),
    isNextQueued: ({ context }) => context.nextParameter >= 0,
    portKeepsUp: ({ context }) => portKeepsUp(context),
    isLatestFetch: ({ context }) => context.fetches === 1,
    isBufferEcho: ({ context }) => (context.mode & MODE.BUFFER_ECHO) !== 0,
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
      const type = context.mode & MODE.DATA_PARITY ? 'garbled-data' : 'write-data';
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
    latchReady: ({ context }) => void (context.status0 |= SR0.DRIVE_READY),
    finishInternally: ({ context }) => {
      context.done = true;
      context.busy = false;
      sendFlags(context);
    },
  },
}).createMachine({
  id: 'dcu-5-channel',
  context: ({ input }) => clearedChannel(input),
  initial: 'idle',
  on: {
    functions: { actions: 'decode' },
    'dma-data': { actions: 'endFetch' },
    'master-clear': {
      target: '.idle',
      actions: ['clearChannel', 'clearRegisters', 'disableInterrupt', 'answer'],
    },
    'DIA:0': { target: '.idle', actions: ['clearChannel', 'dropSectorInterrupt'] },
    'DIA:1': { target: '.busy.awaitingDrive', actions: 'sendControl' },
    'DIA:2': [
      { guard: 'isBufferEcho', target: '.busy.readingBuffers', actions: 'dropSectorInterrupt' },
      { target: '.busy.reading', actions: ['dropSectorInterrupt', { type: 'sendFunction', params: 'read' }] },
    ],
    'DIA:3': [
      { guard: 'isBufferEcho', target: '.busy.writingBuffers', actions: 'dropSectorInterrupt' },
      { target: '.busy.writing', actions: ['dropSectorInterrupt', { type: 'sendFunction', params: 'write' }] },
    ],
    'DIA:4': { target: '.busy.awaitingDrive', actions: { type: 'sendFunction', params: 'echo' } },
    'DIA:5': { target: '.busy.awaitingDrive', actions: { type: 'sendFunction', params: 'seek' } },
    'DIA:17': { target: '.busy.sensingStatus', actions: 'selectMode' },
  },
  states: {
    idle: {},
    busy: {
      entry: ['forgetChain', 'setBusy'],
      initial: 'awaitingDrive',
      states: {
        awaitingDrive: { on: { 'drive-done': { guard: 'isAnswer', target: IDLE, actions: ['loadStatus', 'finish'] } } },
        reading: {
          on: {
            'read-data': [
              {
                guard: and(['isAnswer', 'isNextQueued', not('isError'), 'portKeepsUp']),
                actions: ['loadStatus', 'beginStore', ...READ_NEXT_SECTOR],
              },
              { guard: 'isAnswer', target: 'storing', actions: ['loadStatus', 'beginStore', 'countDmaWait'] },
            ],
            'drive-done': { guard: 'isAnswer', target: IDLE, actions: ['loadStatus', 'reportDmaWait', 'finish'] },
          },
        },
        storing: {
          after: {
            storeTime: [
              {
                guard: 'chainGoesOn',
                target: 'reading',
                actions: READ_NEXT_SECTOR,
              },
              { target: IDLE, actions: ['store', 'advanceAddress', 'reportDmaWait', 'finish'] },
            ],
          },
        },
        writing: {
          entry: 'fetch',
          on: {
            'dma-data': { guard: 'isLatestFetch', actions: ['endFetch', 'sendData'] },
            'drive-done': [
              { guard: not('isAnswer') },
              { guard: 'isError', target: IDLE, actions: ['loadStatus', 'finish'] },
              {
                guard: 'isNextQueued',
                target: 'writing',
                reenter: true,
                actions: ['loadStatus', 'advanceAddress', { type: 'sendQueued', params: 'write' }, 'signalSectorEnd'],
              },
              { target: IDLE, actions: ['loadStatus', 'advanceAddress', 'finish'] },
            ],
          },
        },
        readingBuffers: {
          entry: 'beginEcho',
          after: { storeTime: { target: IDLE, actions: ['store', 'advanceAddress', 'finishInternally'] } },
        },
        writingBuffers: {
          entry: 'fetchForBuffers',
          on: {
            'dma-data': {
              guard: 'isLatestFetch',
              target: IDLE,
              actions: ['endFetch', 'fillBuffers', 'advanceAddress', 'finishInternally'],
            },
          },
        },
        sensingStatus: {
          entry: 'senseReady',
          on: { ready: { actions: 'latchReady' } },
          after: { statusTime: { target: IDLE, actions: 'finishInternally' } },
        },
      },
    },
  },
});
