import { setup } from 'xstate';
import { seekNs } from '../../../shared/disk/seek.js';
import { FAULT, SECTOR_PARCELS } from '../../common/parallel-head-drive/cable.js';
import { isOutOfRetries, isStopped, sectorTimeoutNs } from '../../common/parallel-head-drive/recovery.js';
import { countTurnWait } from '../../common/turns.js';
import { FIELD, FLAG, FUNCTION, RESPONSE } from '../codes.js';
import * as state from './driver-state.js';
import type { DriverContext, DriverEvent, DriverInput } from './driver-state.js';

/** How often in a row the other computer may take the arm before the driver looks for another cause. */
const MAX_ARM_CONFLICTS = 8;

/** The flags that leave the last block's recording in doubt. */
export const BAD_RECORDING = FLAG.CELL_COUNTER | FLAG.PARITY;

/** The guards, delays and actions of the chart in `driver.ts`. */
export const driverSetup = setup({
  types: {} as { context: DriverContext; input: DriverInput; events: DriverEvent },
  guards: {
    isShared: ({ context }) => context.isShared,
    isRefused: ({ context: { portFunction, channel } }) =>
      portFunction === FUNCTION.RESERVE && (channel.value & FLAG.RESERVATION) !== 0,
    wasMasterCleared: ({ context }) => context.masterClears !== context.channel.masterClears,
    hasAccess: ({ context }) => context.hasAccess,
    isFlagged: ({ context }, flag: number) => (context.channel.value & flag) !== 0,
    isAskingAgain: ({ context }) => context.isAskingAgain,
    isAccessComplete: ({ context }) => context.finished === context.access.sectors,
    hasNextBlock: ({ context }) => state.hasNextBlock(context),
    wasRecorded: ({ context }) => context.isRecording && !(context.flags & BAD_RECORDING),
    isModeOpen: ({ context }) => state.isModeOpen(context),
    isModeOverdue: ({ context }) => state.isModeOverdue(context),
    isArmKnown: ({ context }) => context.cylinder >= 0,
    isOnCylinder: ({ context }) => context.cylinder === state.wanted(context).cylinder,
    isCylinderSelected: ({ context }) => context.channel.value === context.cylinder,
    mayReselect: ({ context }) => context.isShared && context.armConflicts < MAX_ARM_CONFLICTS,
    isRightTrack: ({ context }) => {
      const { cylinder, head } = state.wanted(context);
      return (context.channel.value & RESPONSE.TRACK) === ((cylinder << RESPONSE.CYLINDER_SHIFT) | head);
    },
    // Losing the arm to the other computer leaves an address error, so on a shared controller the flag tells nothing.
    needsExamining: ({ context: { channel, isShared, isExamined } }) =>
      !isShared && !isExamined && (channel.value & RESPONSE.ERROR) !== 0,
    isRead: ({ context }) => context.access.op === 'read',
    hasOverflowed: ({ context }) => context.channel.overflow,
    isShort: ({ context }) => context.channel.parcels < SECTOR_PARCELS,
    isCorrected: ({ context }) => context.isHarmless,
    isHarmless: ({ context: { isHarmless, flags, interlocks } }) =>
      isHarmless && !(flags & FLAG.PARITY) && interlocks === 0,
    // Nothing is wrong: the other computer took the arm, or ended the mode.
    wasInterrupted: ({ context: { isShared, flags, faults, interlocks, io, user } }) =>
      isShared &&
      (flags | (faults & ~FAULT.ADDRESS_ERROR)) === 0 &&
      !isStopped(interlocks) &&
      io.nowNs < user.line.giveUpNs,
    isWriteFault: ({ context: { access, faults, isHarmless } }) =>
      access.op === 'write' && !isHarmless && (faults & FAULT.WRITE_FAULTS) !== 0,
    isOutOfRetries: ({ context }) =>
      isOutOfRetries(context.retries, context.interlocks, context.io.nowNs, context.user.line),
    isStopped: ({ context }) => isStopped(context.interlocks),
    hasDriveFault: ({ context: { faults, isShared } }) => (isShared ? faults & ~FAULT.ADDRESS_ERROR : faults) !== 0,
    hasLostArm: ({ context }) => context.armConflicts > 0,
  },
  delays: {
    pause: ({ context }) => context.pauseNs,
    restOfSector: ({ context }) => state.untilRecordedNs(context),
  },
  actions: {
    planPortFunction: ({ context }, outcome: DriverContext['portOutcome']) => {
      if (outcome !== 'busy') context.request = context.io.request;
      if (outcome === 'acquired') context.masterClears = context.channel.masterClears;
      context.portFunction = outcome === 'acquired' ? FUNCTION.RESERVE : FUNCTION.RELEASE;
      context.portOutcome = outcome;
      context.isAskingAgain = false;
      context.cylinder = -1;
    },
    takeAccess: ({ context, event }) => {
      if (event.type !== 'transfer') return;
      if (context.hasAccess) context.nextAccess = event.access;
      else state.beginAccess(context, event.access);
    },
    dropAccesses: ({ context }) => {
      state.dropAccesses(context);
      context.isRecording = false;
    },
    askForTurn: ({ context }) => state.askForTurn(context),
    countWait: ({ context }) => void (context.queuedNs += countTurnWait(context.io, context.request, context.askedNs)),
    leaveChannel: ({ context }) => context.turns.post({ type: 'leave', taker: context.user }),
    ignoreAnswers: ({ context: { channel, user } }) => {
      if (channel.sender === user) channel.sender = null;
    },
    noteProgress: ({ context }) => void (context.user.line.silentFromNs = context.io.nowNs),
    report: ({ context }, type: 'busy' | 'retried' | 'corrected') =>
      state.report(context, context.hasAccess ? { type, access: context.access } : { type }),
    reportPortOutcome: ({ context }) => {
      const { portOutcome: type, hasAccess, access } = context;
      state.report(context, hasAccess ? { type, access } : { type });
    },
    completeAccess: ({ context }) => state.endAccess(context, { type: 'transferred', access: context.access }),
    fail: ({ context }) => {
      const { access, interlocks, flags } = context;
      const unreachable = isStopped(interlocks);
      const unreadable = access.op === 'read' && !unreachable && (flags & FLAG.CHECKWORD) !== 0;
      // The queue gives the next access again, by whichever path it then chooses.
      if (unreachable) context.nextAccess = null;
      state.endAccess(context, { type: 'failed', access, reason: state.failureOf(context), unreachable, unreadable });
    },
    send: ({ context }, word: number) => state.send(context, word),
    readOut: ({ context }, readout: number) => state.send(context, FUNCTION.STATUS | readout),
    sendPortFunction: ({ context }) => state.send(context, context.portFunction),
    inputMessage: ({ context }) => state.inputMessage(context),
    askAgain: ({ context }, isAskingAgain: boolean) => void (context.isAskingAgain = isAskingAgain),
    note: ({ context }, register: 'cylinder' | 'faults' | 'interlocks') =>
      void (context[register] = context.channel.value),
    noteFlags: ({ context }) => void (context.flags |= context.channel.value),
    selectCylinder: ({ context }) => {
      const { cylinder } = state.wanted(context);
      context.pauseNs = seekNs(context.curve, context.cylinder, cylinder);
      context.cylinder = cylinder;
      state.send(context, FUNCTION.CYLINDER | (cylinder & FIELD.CYLINDER));
    },
    countArmConflict: ({ context }) => void context.armConflicts++,
    beginMode: ({ context }) => state.beginMode(context),
    openMode: ({ context }) => state.openMode(context),
    moveBlock: ({ context }) => state.moveBlock(context),
    moveNextBlock: ({ context }) => state.moveNextBlock(context),
    advanceMode: ({ context }) => state.advanceMode(context),
    setRecording: ({ context }, isRecording: boolean) => void (context.isRecording = isRecording),
    finishSector: ({ context }) => state.finishSector(context),
    correctBlock: ({ context }) => void (context.isHarmless = state.correctBlock(context)),
    setHarmless: ({ context }, isHarmless: boolean) => void (context.isHarmless = isHarmless),
    noteExamined: ({ context }) => void (context.isExamined = true),
    beginRecovery: ({ context }) => {
      context.cylinder = -1;
      context.flags = 0;
      context.isAskingAgain = false;
    },
    countRetry: ({ context }) => void context.retries++,
    allowForReturn: ({ context }) => {
      context.pauseNs = context.drive.seek.maxNs;
      context.armConflicts = 0;
    },
    allowForStart: ({ context }) => void (context.pauseNs = sectorTimeoutNs(context.drive)),
  },
});
