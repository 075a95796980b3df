import { and, not, setup } from 'xstate';
import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import type { DmaEnded, DmaJob, DmaRequest } from '../dcu/dma-port.js';
import {
  CLOCK_PERIOD_NS,
  PARCEL_MASK,
  SECTOR_PARCELS,
  type ChannelFunction,
  type FromChannel,
  type FromMemory,
  type ToChannel,
} from '../iop/channel-messages.js';
import { CONTROL_BUS_OUT, controlName, SR0, type DriveFunctionName, type FromDrive, type ToDrive } from './cable.js';

export const DIA_FUNCTIONS = [
  ...['DIA:0', 'DIA:1', 'DIA:2', 'DIA:3', 'DIA:4', 'DIA:5', 'DIA:6', 'DIA:7'],
  ...['DIA:10', 'DIA:11', 'DIA:12', 'DIA:13', 'DIA:14', 'DIA:15', 'DIA:16', 'DIA:17'],
] as const;

/** DIA:17 takes 10 to 20 clock periods. */
const STATUS_NS = 12 * CLOCK_PERIOD_NS;
/** Memory ignores an address's two low bits (DIA:14). */
const ADDRESS_BITS = 0o177774;
const LOW_BYTE = 0o377;

interface Job extends DmaJob {
  readonly register: number;
  readonly epoch: number;
}

export type ChannelEvent =
  | ToChannel
  | ChannelFunction<(typeof DIA_FUNCTIONS)[number]>
  | { readonly type: 'answer' }
  | FromDrive
  | FromMemory
  | DmaEnded<Job>;

interface Input {
  readonly io: Io;
  readonly self: Mailbox<ChannelEvent>;
  readonly slot: number;
  readonly iop: Port<FromChannel>;
  readonly cable: Port<ToDrive>;
  readonly dma: Mailbox<DmaRequest>;
}

interface Context extends Input {
  busy: boolean;
  done: boolean;
  interruptEnabled: boolean;
  /** A chained sector has ended. */
  sectorInterrupt: boolean;
  status0: number;
  status1: number;
  /** Local Memory Address Registers 0 and 1, and the one that the sector under way uses. */
  readonly address: number[];
  register: number;
  /** The bus-out of the last drive function. */
  parameter: number;
  /** What DIA:16 has queued, or -1. */
  nextParameter: number;
  /** DMA jobs not yet ended. Those from before the channel was last cleared have another epoch, and do not count. */
  moving: number;
  epoch: number;
  /** What this list of functions has loaded into the accumulator. */
  values: number[];
}

function accOf(event: ChannelEvent): number {
  return (event as ChannelFunction).acc;
}

function isInterrupting({ interruptEnabled, done, sectorInterrupt }: Context): boolean {
  return interruptEnabled && (done || sectorInterrupt);
}

function sendFlags(context: Context): void {
  context.iop.send({ type: 'flags', busy: context.busy, done: context.done, interrupt: isInterrupting(context) });
}

function sendFunction(context: Context, type: DriveFunctionName, busOut: number): void {
  context.parameter = busOut;
  context.cable.send({ type, busOut });
}

function askForDma(context: Context, parcels: number, data: SectorValue | null): void {
  const { slot, register, epoch, io } = context;
  const address = context.address[register] & ADDRESS_BITS;
  const job: Job = { slot, address, parcels, data, request: io.request, askedNs: io.nowNs, waitNs: 0, register, epoch };
  context.moving++;
  context.dma.post({ type: 'dma-request', job });
}

/** One of a DCU-5's four channels (HR-0077 section 3). A drive function that is issued while one is under way replaces it. */
export const dcu5ChannelMachine = setup({
  types: {} as { context: Context; input: Input; events: ChannelEvent },
  guards: {
    chainGoesOn: ({ context, event }) =>
      context.nextParameter >= 0 && 'lines' in event && !(event.lines & SR0.ERROR_FLAG),
    isOwnJob: ({ context, event }) => event.type === 'dma-ended' && event.job.epoch === context.epoch,
    isDmaUnderWay: ({ context }) => context.moving > 0,
    isLastJob: ({ context }) => context.moving === 1,
  },
  delays: { statusTime: STATUS_NS },
  actions: {
    decode: ({ context, event }) => {
      if (event.type !== 'functions') return;
      for (const fn of event.list) context.self.post(fn as ChannelEvent);
      if (event.reply) context.self.post({ type: 'answer' });
    },
    answer: ({ context }) => {
      const { values, busy, done } = context;
      context.iop.send({ type: 'reply', values, busy, done, interrupt: isInterrupting(context) });
      context.values = [];
    },
    abandonWork: ({ context }) => {
      context.sectorInterrupt = false;
      context.nextParameter = -1;
      context.register = 0;
      context.moving = 0;
      context.epoch++;
    },
    clearChannel: ({ context }) => {
      context.busy = context.done = false;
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
    disableInterrupt: ({ context }) => void (context.interruptEnabled = context.sectorInterrupt = false),
    enableInterrupt: ({ context }) => void (context.interruptEnabled = true),
    readAddress: ({ context }, register: number) => void context.values.push(context.address[register]),
    enterAddress: ({ context, event }, register: number) => void (context.address[register] = accOf(event)),
    readStatus0: ({ context }) => void context.values.push(context.status0),
    readStatus1: ({ context }) => void context.values.push(context.status1),
    queueParameter: ({ context, event }) => void (context.nextParameter = accOf(event)),
    sendControl: ({ context, event }) =>
      sendFunction(context, controlName(accOf(event)), accOf(event) & CONTROL_BUS_OUT),
    sendFunction: ({ context, event }, type: DriveFunctionName) => sendFunction(context, type, accOf(event)),
    sendQueued: ({ context }, type: DriveFunctionName) => {
      sendFunction(context, type, context.nextParameter);
      context.nextParameter = -1;
      context.register ^= 1;
    },
    loadStatus: ({ context, event }) => {
      if (event.type !== 'drive-done' && event.type !== 'read-data') return;
      context.status0 = ((context.parameter & LOW_BYTE) << SR0.PARAMETER_SHIFT) | event.lines;
      context.status1 = event.busIn;
    },
    storeSector: ({ context, event }) => {
      if (event.type === 'read-data') askForDma(context, event.parcels, event.data);
    },
    fetchSector: ({ context }) => askForDma(context, SECTOR_PARCELS, null),
    sendData: ({ context, event }) => {
      if (event.type === 'dma-data') context.cable.send({ type: 'write-data', data: event.data });
    },
    advanceAddress: ({ context, event }) => {
      if (event.type !== 'dma-ended') return;
      context.moving--;
      context.address[event.job.register] = (event.job.address + event.job.parcels) & PARCEL_MASK;
    },
    reportDmaWait: ({ context, event }) => {
      if (event.type !== 'dma-ended' || event.job.waitNs === 0) return;
      context.io.observe({ type: 'wait', kind: 'pathWait', durationNs: event.job.waitNs });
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
    finishStatus: ({ context }) => {
      context.done = true;
      context.busy = false;
      sendFlags(context);
    },
  },
}).createMachine({
  id: 'dcu-5-channel',
  context: ({ input }) => ({
    ...input,
    busy: false,
    done: false,
    interruptEnabled: false,
    sectorInterrupt: false,
    status0: 0,
    status1: 0,
    address: [0, 0],
    register: 0,
    parameter: 0,
    nextParameter: -1,
    moving: 0,
    epoch: 0,
    values: [],
  }),
  initial: 'idle',
  on: {
    functions: { actions: 'decode' },
    answer: { actions: 'answer' },
    'master-clear': {
      target: '.idle',
      actions: ['abandonWork', 'clearChannel', 'clearRegisters', 'disableInterrupt', 'answer'],
    },
    'DIA:0': { target: '.idle', actions: ['abandonWork', 'clearChannel'] },
    'DIA:1': { target: '.busy.awaitingDrive', actions: 'sendControl' },
    'DIA:2': { target: '.busy.reading', actions: { type: 'sendFunction', params: 'read' } },
    'DIA:3': { target: '.busy.writing', actions: { type: 'sendFunction', params: 'write' } },
    'DIA:4': { target: '.busy.awaitingDrive', actions: { type: 'sendFunction', params: 'echo' } },
    'DIA:5': { target: '.busy.awaitingDrive', actions: { type: 'sendFunction', params: 'seek' } },
    'DIA:6': { actions: 'disableInterrupt' },
    'DIA:7': { actions: 'enableInterrupt' },
    'DIA:10': { actions: { type: 'readAddress', params: 0 } },
    'DIA:11': { actions: { type: 'readAddress', params: 1 } },
    'DIA:12': { actions: 'readStatus0' },
    'DIA:13': { actions: 'readStatus1' },
    'DIA:14': { actions: { type: 'enterAddress', params: 0 } },
    'DIA:15': { actions: { type: 'enterAddress', params: 1 } },
    'DIA:16': { actions: 'queueParameter' },
    'DIA:17': '.busy.sensingStatus',
  },
  states: {
    idle: {},
    busy: {
      entry: ['abandonWork', 'setBusy'],
      initial: 'awaitingDrive',
      states: {
        awaitingDrive: {
          on: { 'drive-done': { target: '#dcu-5-channel.idle', actions: ['loadStatus', 'finish'] } },
        },
        reading: {
          on: {
            'read-data': [
              { guard: 'chainGoesOn', actions: ['loadStatus', 'storeSector', { type: 'sendQueued', params: 'read' }] },
              { target: 'emptyingBuffers', actions: ['loadStatus', 'storeSector'] },
            ],
            'drive-done': { target: 'emptyingBuffers', actions: 'loadStatus' },
            'dma-ended': { guard: 'isOwnJob', actions: ['advanceAddress', 'signalSectorEnd'] },
          },
        },
        writing: {
          entry: 'fetchSector',
          on: {
            'dma-ended': { guard: 'isOwnJob', actions: 'advanceAddress' },
            'dma-data': { actions: 'sendData' },
            'drive-done': [
              {
                guard: 'chainGoesOn',
                target: 'writing',
                reenter: true,
                actions: ['loadStatus', { type: 'sendQueued', params: 'write' }, 'signalSectorEnd'],
              },
              { target: 'emptyingBuffers', actions: 'loadStatus' },
            ],
          },
        },
        emptyingBuffers: {
          always: { guard: not('isDmaUnderWay'), target: '#dcu-5-channel.idle', actions: 'finish' },
          on: {
            'dma-ended': [
              { guard: and(['isOwnJob', 'isLastJob']), actions: ['advanceAddress', 'reportDmaWait'] },
              { guard: 'isOwnJob', actions: ['advanceAddress', 'signalSectorEnd'] },
            ],
          },
        },
        sensingStatus: {
          entry: 'senseReady',
          on: { ready: { actions: 'latchReady' } },
          after: { statusTime: { target: '#dcu-5-channel.idle', actions: 'finishStatus' } },
        },
      },
    },
  },
});
