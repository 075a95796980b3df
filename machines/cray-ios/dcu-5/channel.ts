import { and, not, setup } from 'xstate';
import type { DmaEnded } from '../dcu/dma-port.js';
import {
  CLOCK_PERIOD_NS,
  PARCEL_MASK,
  SECTOR_PARCELS,
  type ChannelFunction,
  type FromMemory,
} from '../iop/channel-messages.js';
import { CONTROL_BUS_OUT, controlName, SR0, type DriveDone, type DriveFunctionName, type ReadData } from './cable.js';
import {
  answer,
  askForDma,
  clearedChannel,
  decode,
  echoOf,
  MODE,
  parcelsToWrite,
  sendFlags,
  sendFunction,
  type ChannelEvent,
  type ChannelInput,
  type ChannelRegisters,
  type Job,
} from './channel-registers.js';

/** DIA:17 takes 10 to 20 clock periods. */
const STATUS_NS = 12 * CLOCK_PERIOD_NS;
const LOW_BYTE = 0o377;
const IDLE = '#dcu-5-channel.idle';

function accOf(event: ChannelEvent): number {
  return (event as ChannelFunction).acc;
}

/**
 * One of a DCU-5's four channels (HR-0077 section 3). A function that is issued while one is under way replaces it.
 * Functions 6 to 16 only move a register, whatever the state: see `decode`. Its buffers never fail their parity check, and never overrun on a read.
 */
export const dcu5ChannelMachine = setup({
  types: {} as { context: ChannelRegisters; input: ChannelInput; events: ChannelEvent },
  guards: {
    isAnswer: ({ context, event }) => (event as DriveDone).serial === context.serial,
    chainGoesOn: ({ context, event }) => context.nextParameter >= 0 && !((event as DriveDone).lines & SR0.ERROR_FLAG),
    isDmaUnderWay: ({ context }) => context.moving > 0,
    isLastJob: ({ context }) => context.moving === 1,
    isFetching: ({ context }) => context.fetching,
    isBufferEcho: ({ context }) => (context.mode & MODE.BUFFER_ECHO) !== 0,
  },
  delays: { statusTime: STATUS_NS },
  actions: {
    decode: ({ context, event }) => {
      if (event.type === 'functions') decode(context, event.list, event.reply);
    },
    answer: ({ context }) => answer(context),
    abandonWork: ({ context }) => {
      if (context.moving > 0) context.dma.post({ type: 'dma-cancel', slot: context.slot });
      context.nextParameter = -1;
      context.register = context.moving = 0;
      context.fetching = false;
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
    store: ({ context, event }) => askForDma(context, (event as ReadData).parcels, (event as ReadData).data),
    fetch: ({ context }) => askForDma(context, parcelsToWrite(context.parameter), null),
    expectData: ({ context }) => void (context.fetching = true),
    sendData: ({ context, event }) => {
      const type = context.mode & MODE.DATA_PARITY ? 'garbled-data' : 'write-data';
      context.fetching = false;
      context.cable.send({ type, serial: context.serial, data: (event as FromMemory).data });
    },
    fetchForBuffers: ({ context }) => askForDma(context, SECTOR_PARCELS, null),
    fillBuffers: ({ context, event }) => void (context.echoed = (event as FromMemory).data),
    storeBuffers: ({ context }) => askForDma(context, SECTOR_PARCELS, echoOf(context.echoed)),
    advanceAddress: ({ context, event }) => {
      const { job } = event as DmaEnded<Job>;
      context.moving--;
      context.address[job.register] = (job.address + job.parcels) & PARCEL_MASK;
    },
    reportDmaWait: ({ context, event }) => {
      const { waitNs } = (event as DmaEnded).job;
      if (waitNs > 0) context.io.observe({ type: 'wait', kind: 'pathWait', durationNs: waitNs });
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
    'master-clear': {
      target: '.idle',
      actions: ['abandonWork', 'clearChannel', 'clearRegisters', 'disableInterrupt', 'answer'],
    },
    'DIA:0': { target: '.idle', actions: ['abandonWork', 'clearChannel', 'dropSectorInterrupt'] },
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
      entry: ['abandonWork', 'setBusy'],
      initial: 'awaitingDrive',
      states: {
        awaitingDrive: { on: { 'drive-done': { guard: 'isAnswer', target: IDLE, actions: ['loadStatus', 'finish'] } } },
        reading: {
          on: {
            'read-data': [
              {
                guard: and(['isAnswer', 'chainGoesOn']),
                actions: ['loadStatus', 'store', { type: 'sendQueued', params: 'read' }],
              },
              { guard: 'isAnswer', target: 'emptyingBuffers', actions: ['loadStatus', 'store'] },
            ],
            'drive-done': { guard: 'isAnswer', target: 'emptyingBuffers', actions: 'loadStatus' },
            'dma-ended': { actions: ['advanceAddress', 'signalSectorEnd'] },
          },
        },
        writing: {
          entry: 'fetch',
          on: {
            'dma-ended': { actions: ['advanceAddress', 'expectData'] },
            'dma-data': { guard: 'isFetching', actions: 'sendData' },
            'drive-done': [
              {
                guard: and(['isAnswer', 'chainGoesOn']),
                target: 'writing',
                reenter: true,
                actions: ['loadStatus', { type: 'sendQueued', params: 'write' }, 'signalSectorEnd'],
              },
              // A write that fails before its data is fetched moves none.
              { guard: 'isAnswer', target: IDLE, actions: ['loadStatus', 'abandonWork', 'finish'] },
            ],
          },
        },
        emptyingBuffers: {
          always: { guard: not('isDmaUnderWay'), target: IDLE, actions: 'finish' },
          on: {
            'dma-ended': [
              { guard: 'isLastJob', actions: ['advanceAddress', 'reportDmaWait'] },
              { actions: ['advanceAddress', 'signalSectorEnd'] },
            ],
          },
        },
        readingBuffers: {
          entry: 'storeBuffers',
          on: { 'dma-ended': { target: IDLE, actions: ['advanceAddress', 'finishInternally'] } },
        },
        writingBuffers: {
          entry: 'fetchForBuffers',
          on: {
            'dma-ended': { actions: ['advanceAddress', 'expectData'] },
            'dma-data': { guard: 'isFetching', target: IDLE, actions: ['fillBuffers', 'finishInternally'] },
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
