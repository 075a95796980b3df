import { setup } from 'xstate';
import { removeAt } from '../../../../shared/sim/fifo.js';
import type { Access, DriverCommand, PlainReport } from '../../../common/host/driver.js';
import { unexpected } from '../../../common/unexpected.js';
import { DIA_TRANSFER, READ, SR0 } from '../../codes.js';
import { FUNCTION_TIME_NS } from '../../drive/dcu-5/answers.js';
import { FUNCTION_NS, type ChannelFunction } from '../../links/channel.js';
import { issue, start, writeSettlingNs, type ProgramEvent } from '../channel.js';
import * as driver from './driver-state.js';
import { control, UNKNOWN, type DriverInput, type DriverState, type Goal } from './driver-state.js';
import * as overlap from './overlap.js';
import * as recovery from './recovery.js';
import { recoveryOf } from './recovery.js';

type DriverEvent = DriverCommand | ProgramEvent;

/** The longest list of functions that may still be going out when a command is aborted. */
const LONGEST_LIST = 4;
const CLEAR_CHANNEL: ChannelFunction[] = [{ type: 'DIA:0', acc: 0 }, driver.ENABLE_INTERRUPT];
const UPDATE_STATUS: ChannelFunction[] = [{ type: 'DIA:17', acc: 0 }];
const READ_STATUS_1: ChannelFunction[] = [{ type: 'DIA:13', acc: 0 }];
const READ_STATUS: ChannelFunction[] = [{ type: 'DIA:12', acc: 0 }, ...READ_STATUS_1];

/** By then a function that needs no motion is Done. */
const STATUS_POLL_NS = FUNCTION_TIME_NS + 4 * FUNCTION_NS;

function forgetPosition(context: DriverState): void {
  for (const arm of context.arms) arm.cylinder = UNKNOWN;
  context.head = UNKNOWN;
  context.offset = 0;
}

/** Selecting a DD-39's unit again also makes it sense its protect switch. */
function forgetDrive(context: DriverState): void {
  forgetPosition(context);
  if (context.model.units > 1) context.unit = UNKNOWN;
}

function accessOf(event: DriverEvent): Access {
  return (event as Extract<DriverEvent, { type: 'transfer' }>).access;
}

function valuesOf(event: DriverEvent): readonly number[] {
  return event.type === 'reply' ? event.values : [];
}

/** The guards and actions of the driver's chart. */
export const driverSetup = setup({
  types: {} as { context: DriverState; input: DriverInput; events: DriverEvent },
  guards: {
    isCleared: ({ context }) => context.cleared,
    isDone: ({ context: { channel } }) => channel.flags.done,
    hasFailed: ({ context: { channel } }) => channel.flags.done && channel.flags.busy,
    isTransferring: ({ context }) => context.goal === 'transfer',
    isReleasing: ({ context }) => context.goal === 'release',
    hasGivenUp: ({ context }) => context.failure !== null,
    isAccessComplete: ({ context }) => context.finished === context.access.sectors,
    isLeftOffset: ({ context }) => context.offset !== 0 && context.recovery === null,
    isOnUnit: ({ context }) => context.unit === driver.wantedUnit(context),
    mustSenseSwitch: ({ context }) => context.mustSenseSwitch,
    isReservationFresh: ({
      context: {
        channel: { flags },
        io,
        checkedNs,
      },
    }) => flags.done && !flags.busy && io.nowNs - checkedNs <= STATUS_POLL_NS,
    mayArmSeek: ({ context }) => context.arms[context.unit].maySeek,
    hasArmArrived: ({ context, event }) => (valuesOf(event)[0] & context.model.seek.onCylinder) !== 0,
    hasSeekFailed: ({ context, event }) => (valuesOf(event)[0] & context.model.errors.seekError) !== 0,
    canOverlap: ({ context }) => context.accesses.length > 1 && overlap.canOverlap(context),
    hasAccesses: ({ context }) => context.accesses.length > 0,
    isOnCylinder: ({ context }) =>
      context.arms[context.unit].cylinder === driver.wantedCylinder(context) &&
      context.offset === driver.wantedOffset(context),
    isOnHead: ({ context }) => context.head === driver.headOf(context, context.finished),
    isChained: ({ context }) => context.issued - context.chainStart > 1,
    isDriveReady: ({ context }) => (context.status0 & SR0.DRIVE_READY) !== 0,
    wasFunctionLost: ({ context }) => (context.status1 & context.model.errors.functionLost) !== 0,
    isEccErrorOnRetry: ({ context }) =>
      context.issued === context.finished + 1 &&
      context.access.op === 'read' &&
      context.recovery?.counts.read !== undefined &&
      recovery.eccChannelsOf(context) !== 0,
    areVectorsConsistent: ({ context }) => recovery.areVectorsConsistent(context),
    needsReturnToZero: ({ context }) => recoveryOf(context).needsReturnToZero,
    mayRetry: ({ context }) => recovery.mayRetry(context),
    isPastGiveUpTime: ({ context }) => context.io.nowNs >= context.line.giveUpNs,
    isRetryOver: ({ context }) => recoveryOf(context).polls === recovery.POLLS_PER_RETRY,
  },
  delays: {
    settlingTime: ({ context }) =>
      Math.max(LONGEST_LIST * FUNCTION_NS, writeSettlingNs(context, context.writeIssuedNs, context.io.nowNs)),
    statusPoll: STATUS_POLL_NS,
    armWait: ({ context }) => overlap.armWaitNs(context, context.unit),
    timeToWork: ({ context }) => overlap.timeToWorkNs(context),
    pollInterval: recovery.READY_POLL_NS,
  },
  actions: {
    begin: ({ context }, goal: Goal) => {
      context.goal = goal;
      context.recovery = context.failure = null;
    },
    addAccess: ({ context, event }) => void context.accesses.push(accessOf(event)),
    beginAccess: ({ context, event }) => driver.beginAccess(context, accessOf(event)),
    beginNextAccess: ({ context }) => driver.beginAccess(context, overlap.nextAccess(context)),
    endAccess: ({ context: { accesses, access } }) => void removeAt(accesses, accesses.indexOf(access)),
    // The queue gives them again.
    dropAccesses: ({ context }) => void (context.accesses.length = 0),
    markUncleared: ({ context }) => void (context.cleared = false),
    // Whoever had the drive may have left seeks under way.
    doubtArms: ({ context }) => {
      for (const arm of context.arms) arm.maySeek = context.model.seek.overlapped !== 0;
    },
    noteActivity: ({ context }) => void (context.line.silentFromNs = context.io.nowNs),
    allowPollTime: ({ context }) => void (context.line.silentFromNs = context.io.nowNs + recovery.READY_POLL_NS),
    report: ({ context }, type: PlainReport['type']) => driver.report(context, type),
    reportFailure: ({ context }, unreachable: boolean) => {
      const { reason = '', unreadable } = context.failure ?? {};
      context.line.client.post({
        type: 'failed',
        access: driver.currentAccess(context),
        reason,
        unreachable,
        unreadable,
      });
    },
    clearChannel: ({ context }) => {
      context.cleared = true;
      issue(context.channel, CLEAR_CHANNEL, true);
    },
    issuePortFunction: ({ context }) => {
      context.unit = Math.max(context.unit, 0);
      forgetPosition(context);
      control(context, context.goal as Exclude<Goal, 'transfer'>, context.model.portBusOut(context.unit));
    },
    releaseDrive: ({ context }) => control(context, 'release', context.model.portBusOut(0)),
    askForStatus: ({ context }) => {
      context.checkedNs = context.io.nowNs;
      control(context, 'general-status');
    },
    selectUnit: ({ context }) => {
      const unit = driver.wantedUnit(context);
      if (unit !== context.unit) context.head = UNKNOWN;
      context.unit = unit;
      context.mustSenseSwitch = false;
      control(context, 'select', context.model.portBusOut(context.unit));
    },
    selectCylinder: ({ context }) => {
      const arm = context.arms[context.unit];
      const cylinder = driver.wantedCylinder(context);
      // The heads must be on a cylinder before they can be offset.
      context.offset = cylinder === arm.cylinder ? driver.wantedOffset(context) : 0;
      arm.cylinder = cylinder;
      start(context.channel, [{ type: 'DIA:5', acc: cylinder | context.offset }]);
    },
    startOverlappedSeek: ({ context }) => overlap.startOverlappedSeek(context),
    noteArrival: ({ context }) => void (context.arms[context.unit].maySeek = false),
    expectArmLater: ({ context }) => overlap.expectArmLater(context),
    removeOffset: ({ context }) => {
      context.offset = 0;
      start(context.channel, [{ type: 'DIA:5', acc: context.arms[context.unit].cylinder }]);
    },
    selectHead: ({ context }) => {
      context.head = driver.headOf(context, context.finished);
      control(context, 'head-select', context.head << DIA_TRANSFER.HEAD_SHIFT);
    },
    startChain: ({ context }) => driver.startChain(context),
    continueChain: ({ context }) => driver.continueChain(context),
    readStatus1: ({ context }) => issue(context.channel, READ_STATUS_1, true),
    finishChain: ({ context, event }) => {
      // The last DIA:16 may have come too late. Status Register 1 echoes the parameter that really ended the chain.
      const wasLate = event.type === 'reply' && event.values[0] !== driver.parameterOf(context, context.issued - 1);
      driver.finishSectors(context, wasLate ? --context.issued : context.issued);
    },

    updateStatus: ({ context }) => start(context.channel, UPDATE_STATUS),
    readStatus: ({ context }) => issue(context.channel, READ_STATUS, true),
    keepStatus: ({ context, event }) => void ([context.status0, context.status1] = valuesOf(event)),
    keepGoodSectors: ({ context }) => driver.finishSectorsBeforeError(context),
    endChain: ({ context }) => {
      context.issued = context.finished;
      context.head = UNKNOWN;
    },
    fetchVectors: ({ context }) =>
      start(context.channel, [
        { type: 'DIA:14', acc: recovery.vectorBufferOf(context) },
        { type: 'DIA:2', acc: READ.VECTORS },
      ]),
    saveVectors: ({ context }) => recovery.saveVectors(context),
    correct: ({ context }) => {
      recovery.correct(context);
      driver.finishSectors(context, context.finished + 1);
    },
    planRetry: ({ context }) => {
      recovery.planRetry(context);
      const { kind } = recoveryOf(context);
      if (kind !== 'read' && kind !== 'write' && kind !== 'underrun') forgetDrive(context);
    },
    clearFaults: ({ context }) => control(context, 'clear-faults'),
    returnToZero: ({ context }) => {
      forgetPosition(context);
      control(context, 'return-to-zero');
    },
    startAwaitingReady: ({ context }) => {
      Object.assign(recoveryOf(context), { kind: 'notReady', polls: 0, vectors: null });
      forgetDrive(context);
    },
    countPoll: ({ context }) => void recoveryOf(context).polls++,
    countRetry: ({ context }) => recovery.countRetry(context),
    giveUp: ({ context }) => recovery.giveUp(context),
    unexpected,
  },
});
