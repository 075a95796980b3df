import { not, or, setup } from 'xstate';
import { CHECK_PARCELS, FAULT } from '../../../common/parallel-head-drive/cable.js';
import {
  isOutOfRetries,
  isStopped,
  sectorTimeoutNs,
  seekTimeoutNs,
} from '../../../common/parallel-head-drive/recovery.js';
import type { DriverCommand, DriverReport } from '../../../common/host/driver.js';
import { LONGEST_RETURN_NS } from '../../drive/dd-29/dd-29.js';
import { issue, start, type ProgramEvent } from '../../host/channel.js';
import { ERROR, HEAD_STATUS, SELECT, VERIFICATION } from '../../codes.js';
import * as program from './driver-state.js';
import type { Program, ProgramInput } from './driver-state.js';

type DriverEvent = DriverCommand | ProgramEvent;

const IDLE = '#dcu-4-driver.idle';
const PLANNING = '#dcu-4-driver.planning';

function accOf(event: DriverEvent): number {
  return event.type === 'reply' ? event.values[0] : 0;
}

/** The IOP's program for one DCU-4 channel, after the programming example of HR-0077 section 2 and its appendix A. */
export const dcu4DriverMachine = setup({
  types: {} as { context: Program; input: ProgramInput; events: DriverEvent },
  guards: {
    isCleared: ({ context }) => context.isCleared,
    isReleasing: ({ context }) => context.isReleasing,
    isDone: ({ context }) => context.channel.flags.done,
    hasFailed: ({ context }) => context.channel.flags.busy,
    isReserved: ({ event }) => (accOf(event) & HEAD_STATUS.RESERVED) !== 0,
    isAccessComplete: ({ context }) => context.finished === context.access.sectors,
    isOnCylinder: ({ context }) => context.cylinder === program.wantedCylinder(context),
    isVerified: ({ context, event }) => accOf(event) >> VERIFICATION.CYLINDER_SHIFT === program.wantedCylinder(context),
    isDataError: ({ context: { errors, access } }) =>
      access.op === 'read' && (errors & ERROR.DATA) !== 0 && !(errors & (ERROR.LOST_DATA | ERROR.LOST_FUNCTION)),
    wasCodeStored: ({ context, event }) => accOf(event) === context.bufferAddress + CHECK_PARCELS,
    isCorrected: ({ context }) => context.data !== null,
    isWriteFault: ({ context }) => context.access.op === 'write' && (context.errors & FAULT.WRITE_FAULTS) !== 0,
    isOutOfRetries: ({ context }) =>
      isOutOfRetries(context.retries, context.interlocks, context.io.nowNs, context.line),
    isStopped: ({ context }) => isStopped(context.interlocks),
    isArmInDoubt: ({ context: { errors, hasTimedOut } }) => !hasTimedOut && !(errors & (ERROR.DATA | ERROR.LOST_DATA)),
  },
  delays: {
    sectorTimeout: ({ context }) => sectorTimeoutNs(context.drive),
    seekTimeout: ({ context }) => seekTimeoutNs(context.drive),
  },
  actions: {
    choose: ({ context, event }) => void (context.isReleasing = event.type === 'release'),
    forget: ({ context }) => void (context.isCleared = false),
    hear: ({ context }) => void (context.line.silentFromNs = context.io.nowNs),
    allowReturnTime: ({ context }) => void (context.line.silentFromNs = context.io.nowNs + LONGEST_RETURN_NS),
    report: ({ context }, type: Exclude<DriverReport['type'], 'failed'>) => context.line.client.post({ type }),
    fail: ({ context }) => {
      const unreachable = isStopped(context.interlocks);
      context.line.client.post({ type: 'failed', reason: program.failureOf(context), unreachable });
    },
    // The reply comes after any Done of an abandoned function, which is then ignored.
    clearChannel: ({ context }) => {
      const list = [
        { type: 'DKA:0', acc: 0 },
        { type: 'DKA:1', acc: SELECT.CLEAR_FAULTS },
        { type: 'DKA:7', acc: 0 },
      ];
      context.isCleared = true;
      issue(context.channel, list, true);
    },
    select: ({ context }, acc: number) => start(context.channel, [{ type: 'DKA:1', acc }]),
    load: ({ context }, type: 'DKA:10' | 'DKA:11') => issue(context.channel, [{ type, acc: 0 }], true),
    notePosition: ({ context, event }) => {
      context.cylinder = accOf(event);
      context.head = 0;
    },
    forgetCylinder: ({ context }) => void (context.cylinder = -1),
    beginAccess: ({ context, event }) => {
      if (event.type === 'transfer') context.access = event.access;
      context.finished = context.retries = 0;
    },
    selectCylinder: ({ context }) => {
      context.cylinder = program.wantedCylinder(context);
      start(context.channel, [{ type: 'DKA:5', acc: context.cylinder }]);
    },
    startSector: ({ context }) => program.startSector(context),
    finishSector: ({ context }) => {
      if (context.access.op === 'read') context.access.data.push(program.sectorRead(context));
      context.finished++;
      context.retries = 0;
    },
    noteTimeout: ({ context }) => {
      context.hasTimedOut = true;
      context.errors = 0;
      context.data = null;
    },
    noteErrors: ({ context, event }) => {
      context.hasTimedOut = false;
      context.errors = accOf(event);
      context.data = null;
    },
    noteInterlocks: ({ context, event }) => void (context.interlocks = accOf(event)),
    startCodeRead: ({ context }) => program.startCodeRead(context),
    correct: ({ context }) => void (context.data = program.fireCode(context)),
    discardData: ({ context }) => void (context.data = null),
    takeCorrected: ({ context }) => {
      if (context.data !== null) context.access.data.push(context.data);
      context.finished++;
      context.retries = 0;
    },
    countRetry: ({ context }) => void context.retries++,
  },
}).createMachine({
  id: 'dcu-4-driver',
  context: ({ input }) => ({
    ...input,
    isCleared: false,
    isReleasing: false,
    cylinder: -1,
    head: -1,
    access: { op: 'read', sector: 0, sectors: 0, data: [] },
    finished: 0,
    retries: 0,
    errors: 0,
    interlocks: 0,
    hasTimedOut: false,
    data: null,
  }),
  initial: 'idle',
  on: {
    abort: { target: '.idle', actions: 'forget' },
    // In a state that has asked for status, the interrupt means that it is there to be read.
    interrupt: { actions: ['hear', { type: 'load', params: 'DKA:11' }] },
  },
  states: {
    idle: {
      on: {
        acquire: { target: 'preparing', actions: 'choose' },
        release: { target: 'preparing', actions: 'choose' },
        transfer: { target: 'planning', actions: 'beginAccess' },
        interrupt: {},
      },
    },
    preparing: {
      always: [
        { guard: not('isCleared'), target: 'clearingChannel' },
        { guard: 'isReleasing', target: 'releasing' },
        'reserving',
      ],
    },
    clearingChannel: { entry: 'clearChannel', on: { reply: 'awaitingClear', interrupt: {} } },
    awaitingClear: { on: { interrupt: { target: 'preparing', actions: 'hear' } } },
    releasing: {
      entry: { type: 'select', params: SELECT.RELEASE },
      on: { interrupt: { target: 'idle', actions: { type: 'report', params: 'released' } } },
    },
    reserving: {
      entry: { type: 'select', params: SELECT.RESERVE },
      on: { interrupt: { target: 'confirmingReservation', actions: 'hear' } },
    },
    confirmingReservation: {
      entry: { type: 'select', params: SELECT.HEAD },
      on: {
        reply: [
          { guard: 'isReserved', target: 'locatingArm' },
          { target: 'idle', actions: { type: 'report', params: 'busy' } },
        ],
      },
    },
    locatingArm: {
      entry: { type: 'select', params: SELECT.CYLINDER },
      on: { reply: { target: 'idle', actions: ['notePosition', { type: 'report', params: 'acquired' }] } },
    },
    planning: {
      always: [
        { guard: 'isAccessComplete', target: 'idle', actions: { type: 'report', params: 'transferred' } },
        { guard: 'isOnCylinder', target: 'transferring' },
        'selectingCylinder',
      ],
    },
    selectingCylinder: {
      entry: 'selectCylinder',
      on: {
        interrupt: { guard: 'hasFailed', target: 'recovering', actions: ['hear', 'forgetCylinder'] },
        reply: [
          { guard: 'isVerified', target: 'transferring' },
          { target: 'recovering', actions: 'forgetCylinder' },
        ],
      },
      after: {
        seekTimeout: {
          guard: not('isDone'),
          target: 'recovering.stopping',
          actions: ['noteTimeout', 'forgetCylinder'],
        },
      },
    },
    transferring: {
      entry: 'startSector',
      on: {
        interrupt: [
          { guard: 'hasFailed', target: 'recovering', actions: 'hear' },
          { target: 'planning', actions: ['hear', 'finishSector'] },
        ],
      },
      after: { sectorTimeout: { guard: not('isDone'), target: 'recovering.stopping', actions: 'noteTimeout' } },
    },
    recovering: {
      initial: 'readingErrorFlags',
      states: {
        readingErrorFlags: {
          entry: { type: 'select', params: SELECT.ERROR_FLAGS },
          on: { reply: { target: 'choosingRemedy', actions: 'noteErrors' } },
        },
        choosingRemedy: { always: [{ guard: 'isDataError', target: 'readingCorrectionCode' }, 'clearingFaults'] },
        readingCorrectionCode: {
          entry: 'startCodeRead',
          on: {
            interrupt: { actions: ['hear', { type: 'load', params: 'DKA:10' }] },
            reply: [
              { guard: 'wasCodeStored', target: 'clearingFaults', actions: 'correct' },
              { target: 'clearingFaults', actions: 'discardData' },
            ],
          },
          after: { sectorTimeout: { guard: not('isDone'), target: 'stopping', actions: 'noteTimeout' } },
        },
        // After a time-out, clear faults must come before any other function.
        stopping: { entry: 'clearChannel', on: { reply: 'awaitingClear', interrupt: {} } },
        clearingFaults: {
          always: { target: 'awaitingClear', actions: { type: 'select', params: SELECT.CLEAR_FAULTS } },
        },
        awaitingClear: {
          on: {
            interrupt: [
              {
                guard: 'isCorrected',
                target: PLANNING,
                actions: ['hear', 'takeCorrected', { type: 'report', params: 'corrected' }],
              },
              { target: 'checkingReservation', actions: 'hear' },
            ],
          },
        },
        checkingReservation: {
          entry: { type: 'select', params: SELECT.HEAD },
          on: {
            reply: [
              { guard: 'isReserved', target: 'readingInterlocks' },
              { target: IDLE, actions: { type: 'report', params: 'busy' } },
            ],
          },
        },
        readingInterlocks: {
          entry: { type: 'select', params: SELECT.INTERLOCK },
          on: { reply: { target: 'deciding', actions: 'noteInterlocks' } },
        },
        deciding: {
          always: [
            { guard: or(['isWriteFault', 'isOutOfRetries']), target: IDLE, actions: 'fail' },
            { target: 'retrying', actions: ['countRetry', { type: 'report', params: 'retried' }] },
          ],
        },
        retrying: {
          always: [
            { guard: 'isStopped', target: 'pausing' },
            { guard: 'isArmInDoubt', target: 'returningToZero' },
            PLANNING,
          ],
        },
        pausing: { on: { interrupt: {} }, after: { sectorTimeout: PLANNING } },
        returningToZero: {
          entry: ['forgetCylinder', 'allowReturnTime', { type: 'select', params: SELECT.RETURN_TO_ZERO }],
          on: { interrupt: { target: PLANNING, actions: 'hear' } },
        },
      },
    },
  },
});
