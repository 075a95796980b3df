import { and, not } from 'xstate';
import { channelSetup } from './channel-setup.js';
import { clearedChannel } from './channel-state.js';

const IDLE = '#dcu-5-channel.idle';
const READ_NEXT_SECTOR = [
  'store',
  'advanceAddress',
  { type: 'sendQueued', params: 'read' },
  'signalSectorEnd',
] as const;

/**
 * One of a DCU-5's four channels (HR-0077 section 3). A function that is issued while one is under way replaces it.
 * Functions 6 to 16 only move a register, whatever the state: see `decode`. Its buffers never fail their parity
 * check. A read that the DMA port cannot keep up with ends late, rather than in an overrun.
 */
export const dcu5ChannelMachine = channelSetup.createMachine({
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
    'power-lost': { target: '.unpowered', actions: ['clearChannel', 'clearRegisters', 'disableInterrupt'] },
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
    // These may come for a function that has been ended or replaced.
    'drive-done': {},
    'read-data': {},
    ready: {},
    '*': { actions: 'unexpected' },
  },
  states: {
    idle: {},
    unpowered: { on: { 'power-restored': 'idle', functions: {}, 'master-clear': {} } },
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
