import { and, not, setup } from 'xstate';
import { ZERO_SECTOR } from '../../../shared/disk/sector.js';
import { answers, CHECK_PARCELS, MARGIN, type OrderName, type Register } from '../../common/four-head/cable.js';
import { movingNs } from '../dcu/dma-port.js';
import { BUFFER_PARCELS } from '../dd-29/dd-29.js';
import { PARCEL_MASK, SECTOR_PARCELS } from '../iop/channel-messages.js';
import * as codes from './codes.js';
import { ERROR, SELECT, selectionOf, STATUS_REGISTERS, TRANSFER } from './codes.js';
import { accOf, askForDma, holdCable, order, sendToDrive, statusResponse, switchStackedHead } from './interface.js';
import type { ChannelEvent, ChannelInput, Interface } from './interface.js';

/** The register's two low bits are forced to 0. */
const ADDRESS_BITS = 0o177774;
const ECHO_PARCELS = 2 * BUFFER_PARCELS;
const FINISHED = '#dcu-4-channel.finished';

/**
 * One of a DCU-4's four channels (HR-0077 section 2). The address register moves once for a sector, not for each burst,
 * and a status request after a time-out is lost without locking the channel up.
 */
export const dcu4ChannelMachine = setup({
  types: {} as { context: Interface; input: ChannelInput; events: ChannelEvent },
  guards: {
    selects: ({ event }, selection: number) => selectionOf(accOf(event)) === selection,
    asksForStatus: ({ event }) => STATUS_REGISTERS.has(selectionOf(accOf(event))),
    isEchoing: ({ context }) => context.isEchoing,
    isAnswer: ({ context, event }) => answers(event, context.tag),
    isOwnJob: ({ context, event }) => event.type === 'dma-ended' && event.job.tag === context.tag,
    isFetched: ({ context }) => context.isFetched,
    hasDriveFailed: ({ event }) => 'failed' in event && event.failed,
    isIdMissing: ({ event }) => event.type === 'failed' && event.cause === 'no-id',
  },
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
      context.address = context.status = context.errors = 0;
      context.nextHead = -1;
      context.interruptEnabled = false;
      context.isEchoing = true;
      context.echoBuffers = ZERO_SECTOR;
    },
    enableInterrupt: ({ context }, enabled: boolean) => void (context.interruptEnabled = enabled),
    readAddress: ({ context }) => void context.values.push(context.address),
    enterAddress: ({ context, event }) => void (context.address = accOf(event) & ADDRESS_BITS),
    readStatus: ({ context }) => void context.values.push(context.status),
    enterStatus: ({ context, event }) => void (context.status = accOf(event)),
    stackHead: ({ context, event }) => void (context.nextHead = accOf(event) & codes.HEAD_BITS),
    switchHead: ({ context }) => switchStackedHead(context),
    begin: ({ context, event }) => {
      context.busy = true;
      context.done = context.isFailing = context.isFetched = false;
      context.parameter = accOf(event);
      context.tag++;
    },
    stopDrive: ({ context }) => sendToDrive(context, { type: 'stop', tag: context.tag }),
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
      sendToDrive(context, { type: 'read', tag, head, sector: parameter & TRANSFER.SECTOR, mode: codes.readModeOf(parameter) });
    },
    // The search begins once buffer A is full.
    orderWrite: ({ context }) => {
      const { tag, head, parameter, io } = context;
      context.cableFreeNs = Math.max(context.cableFreeNs, io.nowNs + movingNs(BUFFER_PARCELS));
      sendToDrive(context, { type: 'write', tag, head, sector: parameter & TRANSFER.SECTOR, mode: codes.writeModeOf(parameter) });
    },
    checkFireCodes: ({ context, event }) => {
      if (event.type !== 'read-data') return;
      for (let head = 0; head < event.syndromes.length; head++) {
        if (event.syndromes[head] !== 0) context.errors |= 1 << (ERROR.DATA_SHIFT + head);
        context.isFailing = true;
      }
    },
    storeSector: ({ context, event }) => {
      if (event.type !== 'read-data') return;
      askForDma(context, context.parameter & TRANSFER.CODE ? CHECK_PARCELS : SECTOR_PARCELS, event.data);
    },
    storeEcho: ({ context }) => askForDma(context, ECHO_PARCELS, context.echoBuffers),
    fetch: ({ context }, parcels: number) => askForDma(context, parcels, null),
    noteFetch: ({ context }) => void (context.isFetched = true),
    sendData: ({ context, event }) => {
      if (event.type === 'dma-data') sendToDrive(context, { type: 'write-data', tag: context.tag, data: event.data });
    },
    fillBuffers: ({ context, event }) => {
      if (event.type === 'dma-data') context.echoBuffers = event.data;
    },
    advanceAddress: ({ context }, parcels: number) => void (context.address = (context.address + parcels) & PARCEL_MASK),
    // The port is shared by whole sectors here, so it has fallen behind only if it is a whole sector late.
    endStore: ({ context, event }) => {
      if (event.type !== 'dma-ended') return;
      const { parcels, waitNs } = event.job;
      context.address = (context.address + parcels) & PARCEL_MASK;
      if (waitNs > 0) context.io.observe({ type: 'wait', kind: 'pathWait', durationNs: waitNs });
      if (context.isEchoing || waitNs <= context.sectorNs) return;
      context.errors |= ERROR.LOST_DATA;
      context.isFailing = true;
    },
    letWriteEnd: ({ context, event }) => {
      if (event.type === 'writing') holdCable(context, event.tailNs);
    },
    noteFailure: ({ context, event }) => {
      if (event.type === 'failed' && event.cause === 'lost-data') context.errors |= ERROR.LOST_DATA;
      context.isFailing = true;
    },
    setDone: ({ context }) => {
      context.done = true;
      context.busy = context.isFailing;
      context.iop.send({ type: 'flags', busy: context.busy, done: true, interrupt: context.interruptEnabled });
    },
  },
}).createMachine({
  id: 'dcu-4-channel',
  context: ({ input }) => ({
    ...input,
    busy: false,
    done: false,
    interruptEnabled: false,
    address: 0,
    status: 0,
    errors: 0,
    parameter: 0,
    tag: 0,
    isFailing: false,
    head: 0,
    nextHead: -1,
    cableFreeNs: 0,
    isEchoing: true,
    echoBuffers: ZERO_SECTOR,
    isFetched: false,
    values: [],
  }),
  initial: 'idle',
  on: {
    functions: { actions: 'decode' },
    answer: { actions: 'answer' },
    'master-clear': { target: '.idle', actions: ['stopDrive', 'clearFlags', 'clearRegisters', 'answer'] },
    'DKA:0': { actions: 'clearFlags' },
    'DKA:6': { actions: { type: 'enableInterrupt', params: false } },
    'DKA:7': { actions: { type: 'enableInterrupt', params: true } },
    'DKA:10': { actions: 'readAddress' },
    'DKA:11': { actions: 'readStatus' },
    'DKA:14': { actions: 'enterAddress' },
    'DKA:15': { actions: 'enterStatus' },
  },
  states: {
    idle: {
      on: {
        'DKA:1': 'selectingMode',
        'DKA:2': [{ guard: 'isEchoing', target: 'busy.storing', actions: ['begin', 'storeEcho'] }, { target: 'busy.reading', actions: 'begin' }],
        'DKA:3': [{ guard: 'isEchoing', target: 'busy.fillingEcho', actions: 'begin' }, { target: 'busy.writing', actions: 'begin' }],
        'DKA:4': { actions: ['stackHead', 'switchHead'] },
        'DKA:5': { target: 'busy.positioning', actions: 'begin' },
      },
    },
    selectingMode: {
      entry: ['begin', 'endEcho'],
      always: [
        { guard: 'asksForStatus', target: 'busy.readingStatus' },
        { guard: { type: 'selects', params: SELECT.RETURN_TO_ZERO }, target: 'busy.returningToZero' },
        { guard: { type: 'selects', params: SELECT.MARGIN }, target: 'busy.awaitingDrive', actions: 'selectMargin' },
        {
          guard: { type: 'selects', params: SELECT.CLEAR_FAULTS },
          target: 'busy.awaitingDrive',
          actions: ['clearErrors', { type: 'order', params: 'clear-faults' }],
        },
        {
          guard: { type: 'selects', params: SELECT.RESERVE },
          target: 'busy.awaitingDrive',
          actions: ['selectHeadZero', { type: 'order', params: 'reserve' }],
        },
        { target: 'busy.awaitingDrive', actions: { type: 'order', params: 'release' } },
      ],
    },
    busy: {
      initial: 'awaitingDrive',
      on: {
        'DKA:1': [
          { guard: { type: 'selects', params: SELECT.CLEAR_FAULTS }, target: 'selectingMode', actions: 'stopDrive' },
          { actions: 'loseFunction' },
        ],
        'DKA:2': { actions: 'loseFunction' },
        'DKA:3': { actions: 'loseFunction' },
        'DKA:4': { actions: 'stackHead' },
        'DKA:5': { actions: 'loseFunction' },
        'not-selected': { guard: 'isAnswer', target: '.timedOut' },
        failed: [
          { guard: and(['isAnswer', 'isIdMissing']), target: '.timedOut' },
          { guard: 'isAnswer', target: 'finished', actions: 'noteFailure' },
        ],
      },
      states: {
        awaitingDrive: {
          on: { status: { guard: 'isAnswer', target: FINISHED }, 'not-selected': { guard: 'isAnswer', target: FINISHED } },
        },
        readingStatus: {
          entry: 'askForRegister',
          on: {
            status: { guard: 'isAnswer', target: FINISHED, actions: 'loadStatus' },
            'not-selected': { guard: 'isAnswer', target: FINISHED, actions: 'loadStatus' },
          },
        },
        returningToZero: {
          entry: { type: 'order', params: 'return-to-zero' },
          on: {
            status: [
              { guard: and(['isAnswer', 'hasDriveFailed']), target: FINISHED, actions: 'noteFailure' },
              { guard: 'isAnswer', target: 'awaitingCylinderZero' },
            ],
            'not-selected': { guard: 'isAnswer', target: FINISHED },
          },
        },
        awaitingCylinderZero: {
          on: { 'on-cylinder': [{ guard: 'hasDriveFailed', target: FINISHED, actions: 'noteFailure' }, { target: FINISHED }] },
        },
        positioning: {
          entry: 'selectCylinder',
          initial: 'selecting',
          on: {
            'DKA:1': { guard: 'asksForStatus', target: '#dcu-4-channel.selectingMode', actions: 'stopDrive' },
          },
          states: {
            selecting: {
              on: {
                status: [
                  { guard: and(['isAnswer', not('hasDriveFailed')]), target: 'verifying' },
                  { guard: 'isAnswer', target: FINISHED, actions: 'noteFailure' },
                ],
              },
            },
            verifying: {
              entry: 'readId',
              on: { id: { guard: 'isAnswer', target: FINISHED, actions: 'loadStatus' }, failed: { guard: 'isIdMissing' } },
            },
          },
        },
        reading: {
          entry: 'orderRead',
          on: { 'read-data': { guard: 'isAnswer', target: 'storing', actions: ['checkFireCodes', 'storeSector'] } },
        },
        storing: { on: { 'dma-ended': { guard: 'isOwnJob', target: FINISHED, actions: 'endStore' } } },
        writing: {
          entry: ['orderWrite', { type: 'fetch', params: SECTOR_PARCELS }],
          on: {
            'dma-ended': { guard: 'isOwnJob', actions: 'noteFetch' },
            'dma-data': { guard: 'isFetched', actions: 'sendData' },
            writing: {
              guard: 'isAnswer',
              target: FINISHED,
              actions: [{ type: 'advanceAddress', params: SECTOR_PARCELS }, 'letWriteEnd'],
            },
          },
        },
        fillingEcho: {
          entry: { type: 'fetch', params: ECHO_PARCELS },
          on: {
            'dma-ended': { guard: 'isOwnJob', actions: 'noteFetch' },
            'dma-data': {
              guard: 'isFetched',
              target: FINISHED,
              actions: ['fillBuffers', { type: 'advanceAddress', params: ECHO_PARCELS }],
            },
          },
        },
        timedOut: {},
      },
    },
    finished: { always: { target: 'idle', actions: ['setDone', 'switchHead'] } },
  },
});
