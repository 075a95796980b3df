import { setup } from 'xstate';
import type { DriverCommand, DriverReport } from '../../../common/host/driver.js';
import { CHECK_PARCELS, FAULT } from '../../../common/parallel-head-drive/cable.js';
import {
  isOutOfRetries,
  isStopped,
  sectorTimeoutNs,
  seekTimeoutNs,
} from '../../../common/parallel-head-drive/recovery.js';
import { unexpected } from '../../../common/unexpected.js';
import { ERROR, HEAD_STATUS, SELECT, VERIFICATION } from '../../codes.js';
import { LONGEST_RETURN_NS } from '../../drive/dd-29/dd-29.js';
import { issue, start, writeSettlingNs, type ProgramEvent } from '../channel.js';
import * as driver from './driver-state.js';
import type { DriverInput, DriverState } from './driver-state.js';

type DriverEvent = DriverCommand | ProgramEvent;

function accOf(event: DriverEvent): number {
  return event.type === 'reply' ? event.values[0] : 0;
}

/** The guards and actions of the DCU-4's driver. */
export const driverSetup = setup({
  types: {} as { context: DriverState; input: DriverInput; events: DriverEvent },
  guards: {
    isCleared: ({ context }) => context.isCleared,
    isReleasing: ({ context }) => context.isReleasing,
    isDone: ({ context }) => context.channel.flags.done,
    hasFailed: ({ context }) => context.channel.flags.busy,
    isReserved: ({ event }) => (accOf(event) & HEAD_STATUS.RESERVED) !== 0,
    isAccessComplete: ({ context }) => context.finished === context.access.sectors,
    isOnCylinder: ({ context }) => context.cylinder === driver.wantedCylinder(context),
    isOnHead: ({ context }) => driver.isOnHead(context),
    isVerified: ({ context, event }) => accOf(event) >> VERIFICATION.CYLINDER_SHIFT === driver.wantedCylinder(context),
    isDataError: ({ context: { errors, access } }) =>
      access.op === 'read' && (errors & ERROR.DATA) !== 0 && !(errors & (ERROR.LOST_DATA | ERROR.LOST_FUNCTION)),
    wasCodeStored: ({ context, event }) => accOf(event) === context.bufferAddress + CHECK_PARCELS,
    isCorrected: ({ context }) => context.data !== null,
    isWriteFault: ({ context }) => context.access.op === 'write' && (context.errors & FAULT.WRITE_FAULTS) !== 0,
    isOutOfRetries: ({ context }) =>
      isOutOfRetries(context.retries, context.interlocks, context.io.nowNs, context.line),
    isStopped: ({ context }) => isStopped(context.interlocks),
    // With no flag, the verification word was wrong. A bad ID may explain that, so the next is tried first.
    mayBeOffCylinder: ({ context: { errors, hasTimedOut, retries } }) =>
      !hasTimedOut && !(errors & (ERROR.DATA | ERROR.LOST_DATA)) && (errors !== 0 || retries % 2 === 0),
    isAllConfirmed: ({ context }) => context.confirmed === context.finished,
    wasWriteCutShort: ({ event }) => (accOf(event) & FAULT.OFF_CYLINDER) !== 0,
    mayBeWriting: ({ context }) => writeSettlingNs(context, context.writeIssuedNs, context.io.nowNs) > 0,
  },
  delays: {
    sectorTimeout: ({ context }) => sectorTimeoutNs(context.drive),
    writeTime: ({ context }) => writeSettlingNs(context, context.writeIssuedNs, context.io.nowNs),
    seekTimeout: ({ context }) => seekTimeoutNs(context.drive),
  },
  actions: {
    noteGoal: ({ context, event }) => void (context.isReleasing = event.type === 'release'),
    markUncleared: ({ context }) => void (context.isCleared = false),
    noteActivity: ({ context }) => void (context.line.silentFromNs = context.io.nowNs),
    allowReturnTime: ({ context }) => void (context.line.silentFromNs = context.io.nowNs + LONGEST_RETURN_NS),
    report: ({ context }, type: Exclude<DriverReport['type'], 'failed'>) => context.line.client.post({ type }),
    fail: ({ context }) => {
      const unreachable = isStopped(context.interlocks);
      const unreadable = context.access.op === 'read' && !unreachable && (context.errors & ERROR.DATA) !== 0;
      context.line.client.post({ type: 'failed', reason: driver.failureOf(context), unreachable, unreadable });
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
      context.finished = context.confirmed = context.reported = context.retries = 0;
    },
    selectCylinder: ({ context }) => {
      context.cylinder = driver.wantedCylinder(context);
      driver.startOnHead(context, [{ type: 'DKA:5', acc: context.cylinder }]);
    },
    selectHead: ({ context }) => driver.startOnHead(context, [{ type: 'DKA:1', acc: SELECT.CYLINDER }]),
    noteCylinder: ({ context, event }) => void (context.cylinder = accOf(event)),
    startSector: ({ context }) => driver.startSector(context),
    finishSector: ({ context }) =>
      driver.finishSector(context, context.access.op === 'read' ? driver.sectorRead(context) : null),
    confirm: ({ context }) => driver.confirm(context),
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
    startCodeRead: ({ context }) => driver.startCodeRead(context),
    correct: ({ context }) => void (context.data = driver.correctedSector(context)),
    discardData: ({ context }) => void (context.data = null),
    takeCorrected: ({ context }) => driver.finishSector(context, context.data),
    countRetry: ({ context }) => {
      context.retries++;
      context.finished = context.confirmed;
      // Silence may have been a loss of power, which returns the arm to zero.
      if (context.hasTimedOut || isStopped(context.interlocks)) context.cylinder = -1;
    },
    unexpected,
  },
});
