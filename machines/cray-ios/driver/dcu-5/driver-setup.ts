import { setup } from 'xstate';
import type { DriverCommand, DriverReport } from '../../../common/host/driver.js';
import { DIA_TRANSFER, READ, SR0 } from '../../codes.js';
import { FUNCTION_NS, type ChannelFunction } from '../../links/channel.js';
import { issue, start, type ProgramEvent } from '../channel.js';
import * as driver from './driver-state.js';
import { control, UNKNOWN, type DriverInput, type DriverState, type Goal } from './driver-state.js';
import * as recovery from './recovery.js';
import { recoveryOf } from './recovery.js';

type DriverEvent = DriverCommand | ProgramEvent;

/** The longest list of functions that may still be going out when a command is aborted. */
const LONGEST_LIST = 4;
const CLEAR_CHANNEL: ChannelFunction[] = [{ type: 'DIA:0', acc: 0 }, driver.ENABLE_INTERRUPT];
const UPDATE_STATUS: ChannelFunction[] = [{ type: 'DIA:17', acc: 0 }];
const READ_ECHO: ChannelFunction[] = [{ type: 'DIA:13', acc: 0 }];
const READ_STATUS: ChannelFunction[] = [{ type: 'DIA:12', acc: 0 }, ...READ_ECHO];

function forgetPosition(context: DriverState): void {
  context.cylinder = context.head = UNKNOWN;
  context.offset = 0;
}

/** Selecting a DD-39's unit again also makes it sense its protect switch. */
function forgetDrive(context: DriverState): void {
  forgetPosition(context);
  if (context.model.units > 1) context.unit = UNKNOWN;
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
    isOnCylinder: ({ context }) =>
      context.cylinder === driver.wantedCylinder(context) && context.offset === driver.wantedOffset(context),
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
    listTime: LONGEST_LIST * FUNCTION_NS,
    pollInterval: recovery.READY_POLL_NS,
  },
  actions: {
    begin: ({ context }, goal: Goal) => {
      context.goal = goal;
      context.recovery = context.failure = null;
    },
    beginAccess: ({ context, event }) => {
      if (event.type === 'transfer') context.access = event.access;
      context.finished = context.issued = 0;
      // With a second cable, a select could retake a drive whose arm the other port has moved meanwhile.
      context.mustSenseSwitch =
        context.model.sensesProtectAtSelect && context.access.op === 'write' && context.drive.cables.length === 1;
    },
    markUncleared: ({ context }) => void (context.cleared = false),
    noteActivity: ({ context }) => void (context.line.silentFromNs = context.io.nowNs),
    report: ({ context }, type: Exclude<DriverReport['type'], 'failed'>) => context.line.client.post({ type }),
    reportFailure: ({ context: { line, failure } }, unreachable: boolean) =>
      line.client.post({ type: 'failed', reason: failure ?? '', unreachable }),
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
    selectUnit: ({ context }) => {
      const unit = driver.wantedUnit(context);
      if (unit !== context.unit) forgetPosition(context);
      context.unit = unit;
      context.mustSenseSwitch = false;
      control(context, 'select', context.model.portBusOut(context.unit));
    },
    selectCylinder: ({ context }) => {
      const cylinder = driver.wantedCylinder(context);
      // The heads must be on a cylinder before they can be offset.
      context.offset = cylinder === context.cylinder ? driver.wantedOffset(context) : 0;
      context.cylinder = cylinder;
      start(context.channel, [{ type: 'DIA:5', acc: context.cylinder | context.offset }]);
    },
    removeOffset: ({ context }) => {
      context.offset = 0;
      start(context.channel, [{ type: 'DIA:5', acc: context.cylinder }]);
    },
    selectHead: ({ context }) => {
      context.head = driver.headOf(context, context.finished);
      control(context, 'head-select', context.head << DIA_TRANSFER.HEAD_SHIFT);
    },
    startChain: ({ context }) => driver.startChain(context),
    continueChain: ({ context }) => driver.continueChain(context),
    readEcho: ({ context }) => issue(context.channel, READ_ECHO, true),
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
    giveUp: ({ context }) => {
      context.failure = recovery.reasonOf(context);
      context.recovery = null;
    },
  },
});
