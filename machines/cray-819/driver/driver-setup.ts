import { setup } from 'xstate';
import { seekNs } from '../../../shared/disk/seek.js';
import { FAULT, SECTOR_PARCELS } from '../../common/parallel-head-drive/cable.js';
import { isOutOfRetries, isStopped, sectorTimeoutNs } from '../../common/parallel-head-drive/recovery.js';
import type { DriverReport } from '../../common/host/driver.js';
import { FIELD, FLAG, FUNCTION, RESPONSE } from '../codes.js';
import * as program from './driver-state.js';
import type { Program, ProgramEvent, ProgramInput } from './driver-state.js';

/** How often in a row the other computer may win the arm before the driver looks for another cause. */
const MAX_CONTESTS = 8;

/** The questions and verbs of the 819's driver. */
export const driverSetup = setup({
  types: {} as { context: Program; input: ProgramInput; events: ProgramEvent },
  guards: {
    hasChannel: ({ context: { channel, user } }) => channel.users[0] === user,
    isShared: ({ context }) => context.isShared,
    isReleasing: ({ context }) => context.portFunction === FUNCTION.RELEASE,
    isFlagged: ({ context }, flag: number) => (context.channel.value & flag) !== 0,
    isAskingAgain: ({ context }) => context.isAskingAgain,
    isAccessComplete: ({ context }) => context.finished === context.access.sectors,
    isLoneWrite: ({ context }) => context.access.op === 'write' && !program.isStreaming(context),
    isModeOpen: ({ context }) => program.isModeOpen(context),
    isArmKnown: ({ context }) => context.cylinder >= 0,
    isOnCylinder: ({ context }) => context.cylinder === program.wanted(context).cylinder,
    isCylinderSelected: ({ context }) => context.channel.value === context.cylinder,
    mayContest: ({ context }) => context.isShared && context.contests < MAX_CONTESTS,
    isRightTrack: ({ context }) => {
      const { cylinder, head } = program.wanted(context);
      return (context.channel.value & RESPONSE.TRACK) === ((cylinder << RESPONSE.CYLINDER_SHIFT) | head);
    },
    // Losing the arm to the other computer leaves an address error, so on a shared controller the flag tells nothing.
    needsExamining: ({ context: { channel, isShared, isExamined } }) =>
      !isShared && !isExamined && (channel.value & RESPONSE.ERROR) !== 0,
    isRead: ({ context }) => context.access.op === 'read',
    hasOverflowed: ({ context }) => context.channel.overflow,
    isShort: ({ context }) => context.channel.parcels < SECTOR_PARCELS,
    isCorrected: ({ context }) => context.isExcused,
    isExcused: ({ context: { isExcused, flags, interlocks } }) =>
      isExcused && !(flags & FLAG.PARITY) && interlocks === 0,
    // Nothing is wrong: the other computer took the arm, or ended the mode.
    wasInterrupted: ({ context: { isShared, flags, faults, interlocks, io, user } }) =>
      isShared &&
      (flags | (faults & ~FAULT.ADDRESS_ERROR)) === 0 &&
      !isStopped(interlocks) &&
      io.nowNs < user.line.giveUpNs,
    isWriteFault: ({ context: { access, faults, isExcused } }) =>
      access.op === 'write' && !isExcused && (faults & FAULT.WRITE_FAULTS) !== 0,
    isOutOfRetries: ({ context }) =>
      isOutOfRetries(context.retries, context.interlocks, context.io.nowNs, context.user.line),
    isStopped: ({ context }) => isStopped(context.interlocks),
    hasDriveFault: ({ context: { faults, isShared } }) => (isShared ? faults & ~FAULT.ADDRESS_ERROR : faults) !== 0,
    wasOutbid: ({ context }) => context.contests > 0,
  },
  delays: {
    pause: ({ context }) => context.pauseNs,
    sectorTime: ({ context }) => program.sectorNs(context.drive),
  },
  actions: {
    takeCommand: ({ context, event }) => {
      context.request = context.io.request;
      context.isAskingAgain = false;
      context.finished = 0;
      program.forgetErrors(context);
      if (event.type === 'transfer') program.takeAccess(context, event.access);
      else {
        context.portFunction = event.type === 'release' ? FUNCTION.RELEASE : FUNCTION.RESERVE;
        context.cylinder = context.nextSector = -1;
      }
    },
    joinQueue: ({ context }) => program.joinQueue(context),
    takeTurn: ({ context }) => program.takeTurn(context),
    leaveChannel: ({ context }) => {
      program.leaveQueue(context);
      program.callNext(context);
    },
    // A crash aborts every driver at one instant, and none may use the channel meanwhile.
    abandonChannel: ({ context }) => {
      program.leaveQueue(context);
      if (context.channel.sender === context.user) context.channel.sender = null;
      context.io.setTimer({ type: 'hand-over' }, 0);
    },
    callNext: ({ context }) => program.callNext(context),
    hear: ({ context }) => void (context.user.line.silentFromNs = context.io.nowNs),
    report: ({ context }, type: Exclude<DriverReport['type'], 'failed'>) => context.user.line.client.post({ type }),
    fail: ({ context }) => {
      const unreachable = isStopped(context.interlocks);
      context.user.line.client.post({ type: 'failed', reason: program.failureOf(context), unreachable });
    },
    send: ({ context }, word: number) => program.send(context, word),
    readOut: ({ context }, readout: number) => program.send(context, FUNCTION.STATUS | readout),
    sendPortFunction: ({ context }) => program.send(context, context.portFunction),
    inputMessage: ({ context }) => program.inputMessage(context),
    askAgain: ({ context }, isAskingAgain: boolean) => void (context.isAskingAgain = isAskingAgain),
    note: ({ context }, register: 'cylinder' | 'faults' | 'interlocks') =>
      void (context[register] = context.channel.value),
    noteFlags: ({ context }) => void (context.flags |= context.channel.value),
    selectCylinder: ({ context }) => {
      const { cylinder } = program.wanted(context);
      context.pauseNs = seekNs(context.curve, context.cylinder, cylinder);
      context.cylinder = cylinder;
      program.send(context, FUNCTION.CYLINDER | (cylinder & FIELD.CYLINDER));
    },
    countContest: ({ context }) => void context.contests++,
    beginMode: ({ context }) => program.beginMode(context),
    openMode: ({ context }) => program.openMode(context),
    moveBlock: ({ context }) => program.moveBlock(context),
    finishSector: ({ context }) => program.finishSector(context),
    correctBlock: ({ context }) => void (context.isExcused = program.correctBlock(context)),
    excuse: ({ context }, isExcused: boolean) => void (context.isExcused = isExcused),
    noteExamined: ({ context }) => void (context.isExamined = true),
    beginRecovery: ({ context }) => {
      context.cylinder = -1;
      context.flags = 0;
      context.isAskingAgain = false;
    },
    countRetry: ({ context }) => void context.retries++,
    allowForReturn: ({ context }) => {
      context.pauseNs = context.drive.seek.maxNs;
      context.contests = 0;
    },
    allowForStart: ({ context }) => void (context.pauseNs = sectorTimeoutNs(context.drive)),
  },
});
