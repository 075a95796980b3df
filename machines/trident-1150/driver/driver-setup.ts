import { setup } from 'xstate';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import { WORD_MASK } from '../../../shared/disk/words.js';
import { MS } from '../../../shared/sim/time.js';
import type { DriverCommand } from '../../common/host/driver.js';
import { OPERAND } from '../codes.js';
import { corrected, NO_CORRECTION } from '../drive/ecc.js';
import { motionLimitNs } from '../links/cable.js';
import { ERROR, errorInWords, FAULT_LINES, LINE, showsBusy, STATUS } from '../links/status.js';
import { deviceWords, FIELD, ROW } from '../links/table.js';
import { NO_UNIT, type TurnEvent } from './dispatcher.js';
import * as state from './driver-state.js';
import { issue, UNKNOWN, type DriverContext, type DriverInput } from './driver-state.js';
import * as rps from './rps.js';

/** The guards, delays and actions of the chart in `driver.ts`. */

/** Low units win every tie for an RPS interrupt, so a driver that has waited this long takes its turn instead. */
const RPS_TIMEOUT_REVOLUTIONS = 6;
const MOTION_MARGIN_NS = 1 * MS;

/** Codes that no retry can cure. */
const PERMANENT = new Set<number>([ERROR.READ_ONLY, ERROR.WRITE_PROTECT, ERROR.DEFECTIVE_TRACK, ERROR.ALTERNATE_TRACK]);
const MISPLACED = new Set<number>([ERROR.CYLINDER_MISCOMPARE, ERROR.HEAD_MISCOMPARE]);
/** Codes of a search, which leave every record before it good. */
const FROM_SEARCH = new Set<number>([ERROR.NO_RECORD_FOUND, ERROR.REORIENTATION, ERROR.UNCORRECTABLE_ID, ...MISPLACED]);
/** Codes after which the table names the record that failed (appendix A, 5). */
const AT_A_RECORD = new Set<number>([
  ...FROM_SEARCH,
  ERROR.UNCORRECTABLE_DATA,
  ERROR.CORRECTABLE_CHECK_BITS,
  ERROR.CORRECTABLE_DATA,
]);

type DriverEvent = DriverCommand | TurnEvent;
type Mask = 'active' | 'awaitingAttention' | 'awaitingSector';

function statusOf(event: DriverEvent): number {
  return event.type === 'status' ? event.status : 0;
}

function codeOf({ unitStatus }: DriverContext): number {
  return unitStatus >> 8;
}

function report(context: DriverContext, message: Parameters<DriverContext['line']['client']['post']>[0]): void {
  context.io.request = context.request;
  context.line.client.post(message);
}

function beginMotion(context: DriverContext): void {
  context.motionEndsNs = context.io.nowNs + motionLimitNs(context.drive);
  context.mayHaveAttention = true;
}

function rpsTimeoutNs({ drive }: DriverContext): number {
  return Math.ceil(RPS_TIMEOUT_REVOLUTIONS * revolutionNs(drive.rpm));
}

export const driverSetup = setup({
  types: {} as { context: DriverContext; input: DriverInput; events: DriverEvent },
  guards: {
    goalIs: ({ context }, goal: DriverContext['goal']) => context.goal === goal,
    isTableLoaded: ({ context }) => (context.group.tablesLoaded & (1 << context.unit)) !== 0,
    isDualAccess: ({ context }) => context.drive.cables.length > 1,
    wasReleased: ({ context: { goal, drive, group, unit } }) =>
      goal === 'transfer' && (group.adapter.releasedUnits & (1 << unit)) !== 0 && drive.cables.length > 1,
    isBuffered: ({ context }) => context.bufferRecords > 0,
    hasReachedAny: ({ context }) => context.moved > 0,
    isRead: ({ context }) => context.access.op === 'read',
    correctsByItself: ({ context }) => context.bufferRecords > 0 && context.options.autoCorrect,
    isSelected: ({ context }) => context.group.selected === context.unit,
    mayBeMoving: ({ context }) => context.motionEndsNs > 0,
    isMotionOurs: ({ context }) => context.io.nowNs < context.motionEndsNs,
    mayHaveAttention: ({ context }) => context.mayHaveAttention,
    mayHaveTarget: ({ context }) => context.mayHaveTarget,
    needsRezero: ({ context }) => context.needsRezero,
    isOnCylinder: ({ context }) => context.cylinder === state.wantedCylinder(context),
    isOnHead: ({ context }) => context.headAndOffset === state.wantedHeadAndOffset(context),
    isStrobeRight: ({ context }) => context.strobe === state.wantedStrobe(context),
    isCountRight: ({ context }) => context.wordCount === state.wantedRecords(context) * state.recordWords(context),
    usesRps: ({ context }) => !context.isPositioned && rps.benefitsFromRps(context),
    mustYield: ({ context: { mayHoldPath, group } }) =>
      !mayHoldPath && group.shortQueue.length + group.longQueue.length > 0,
    isAccessComplete: ({ context }) => context.done === context.access.sectors,
    hasRetriesLeft: ({ context }) => context.retries < state.MAX_RETRIES,

    // Of formatter status.
    isError: ({ event }) => (statusOf(event) & STATUS.ERROR) !== 0,
    isBusy: ({ event }) => (statusOf(event) & STATUS.BUSY) !== 0,
    isPastTarget: ({ context, event }) => rps.isPastTarget(context, statusOf(event) & STATUS.SECTOR),

    // Of unit status.
    isOnLine: ({ event }) => (statusOf(event) & LINE.ON_LINE) !== 0,
    isDriveBusy: ({ event }) => showsBusy(statusOf(event)),
    isDriveFaulty: ({ event }) => (statusOf(event) & FAULT_LINES) !== 0,

    // These test the error code in the unit status that `holdUnitStatus` kept.
    codeIs: ({ context }, code: number) => codeOf(context) === code,
    isPermanent: ({ context }) => PERMANENT.has(codeOf(context)),
    namesRecord: ({ context }) => AT_A_RECORD.has(codeOf(context)),
  },
  delays: {
    longestSeek: ({ context }) => context.drive.seek.maxNs + MOTION_MARGIN_NS,
    rpsTimeout: ({ context }) => rpsTimeoutNs(context),
  },
  actions: {
    takeGoal: ({ context, event }) => {
      context.goal = event.type as DriverContext['goal'];
      context.request = context.io.request;
      if (event.type === 'transfer') context.access = event.access;
      else if (context.drive.cables.length > 1) state.invalidatePosition(context);
      context.done = context.retries = 0;
      context.isPositioned = false;
    },
    join: ({ context }, mask: Mask) => void (context.group[mask] |= 1 << context.unit),
    leave: ({ context }, mask: Mask) => void (context.group[mask] &= ~(1 << context.unit)),
    invalidateCache: ({ context }) => state.invalidateCache(context),
    invalidatePosition: ({ context }) => state.invalidatePosition(context),
    askForTurn: ({ context }, { short, counted }: { short: boolean; counted: boolean }) => {
      context.mayHoldPath = !short;
      context.askedNs = counted ? context.io.nowNs : UNKNOWN;
      context.dispatcher.post({ type: 'ask', unit: context.unit, short });
    },
    beginTurn: ({ context, event }) => {
      const { consoleCommands } = context.group.adapter;
      if (consoleCommands !== context.consoleCommands) state.invalidateCache(context);
      context.consoleCommands = consoleCommands;
      if (event.type === 'turn' && event.reconnected) {
        context.mayHaveTarget = false;
        context.mayHoldPath = true;
      } else if (context.askedNs !== UNKNOWN) context.queuedNs += context.io.nowNs - context.askedNs;
    },
    yieldTurn: ({ context }) => context.dispatcher.post({ type: 'yield', unit: context.unit }),
    report: ({ context }, type: 'acquired' | 'busy' | 'transferred' | 'released' | 'corrected') =>
      report(context, { type }),
    failOffLine: ({ context }) => report(context, { type: 'failed', reason: 'drive not ready', unreachable: true }),
    failSeek: ({ context }) => report(context, { type: 'failed', reason: 'seek incomplete', unreachable: false }),
    failWithCode: ({ context }) => {
      const code = codeOf(context);
      report(context, {
        type: 'failed',
        reason: errorInWords(code),
        unreachable: false,
        unreadable: code === ERROR.UNCORRECTABLE_DATA,
      });
    },
    retry: ({ context }) => {
      context.retries++;
      report(context, { type: 'retried' });
    },

    loadTable: ({ context }) => {
      state.putScratch(context, deviceWords(context.unit, context.drive));
      issue(context, 'load-device', context.unit);
    },
    noteTableLoaded: ({ context }) => void (context.group.tablesLoaded |= 1 << context.unit),
    noteReserved: ({ context }) => void (context.group.adapter.releasedUnits &= ~(1 << context.unit)),
    select: ({ context }) => {
      context.group.selected = context.unit;
      issue(context, 'select', OPERAND.UNIT_STATUS | context.unit);
    },
    release: ({ context }) => {
      context.group.selected = NO_UNIT;
      issue(context, 'select', OPERAND.RELEASE | OPERAND.UNIT_STATUS | context.unit);
    },
    noteAtRest: ({ context }) => void (context.motionEndsNs = 0),
    planRezero: ({ context }) => void (context.needsRezero = true),
    clearAttention: ({ context }) => {
      context.mayHaveAttention = false;
      issue(context, 'clear-attention');
    },
    rezero: ({ context }) => {
      context.needsRezero = false;
      context.cylinder = context.headAndOffset = 0;
      beginMotion(context);
      issue(context, 'rezero');
    },
    seek: ({ context }) => {
      context.cylinder = state.wantedCylinder(context);
      // A seek takes any offset off.
      if (context.headAndOffset !== UNKNOWN) context.headAndOffset &= OPERAND.HEAD;
      beginMotion(context);
      issue(context, 'seek', context.cylinder);
    },
    selectHead: ({ context }) =>
      issue(context, 'select-head', (context.headAndOffset = state.wantedHeadAndOffset(context))),
    setStrobe: ({ context }) => issue(context, 'set-strobe', (context.strobe = state.wantedStrobe(context))),
    loadWordCount: ({ context }) => {
      context.wordCount = state.wantedRecords(context) * state.recordWords(context);
      state.putScratch(context, [context.wordCount & WORD_MASK]);
      issue(context, 'load-word-count');
    },
    readSector: ({ context }) => {
      context.isPositioned = true;
      issue(context, 'read-sector');
    },
    setTarget: ({ context }) => {
      context.mayHaveTarget = true;
      context.line.silentFromNs = context.io.nowNs + rpsTimeoutNs(context);
      issue(context, 'rps-target', OPERAND.SET_TARGET | rps.rpsTarget(context));
    },
    resetTarget: ({ context }) => {
      context.mayHaveTarget = false;
      issue(context, 'rps-target');
    },
    prepareTransfer: ({ context }) => state.prepareTransfer(context),
    loadBuffer: ({ context }) => state.moveBuffer(context, 'load-buffer', context.moving),
    readBuffer: ({ context }, records: 'moving' | 'moved') =>
      state.moveBuffer(context, 'read-buffer', context[records]),
    reportMoved: ({ context, event }) => {
      if (event.type === 'moved')
        state.reportProgress(context, context.done + event.words / state.recordWords(context));
    },
    startTransfer: ({ context }) => state.startTransfer(context),
    finishTransfer: ({ context }) => {
      // The formatter has advanced the head at each track's end but the last.
      const lastRecord = state.wantedRecord(context) + context.moving - 1;
      context.headAndOffset += Math.floor(lastRecord / context.drive.geometry.sectorsPerTrack);
      state.finishRecords(context, context.moving);
    },

    noteTransferFailed: ({ context }) => {
      context.moved = context.group.adapter.words / state.recordWords(context);
      context.headAndOffset = UNKNOWN;
    },
    noteCommandFailed: ({ context }) => {
      context.moved = 0;
      state.invalidateCache(context);
    },
    holdUnitStatus: ({ context, event }) => void (context.unitStatus = statusOf(event)),
    askForRecord: ({ context }) => issue(context, 'read-word', ROW.RECORD_AND_FLAGS + context.unit),
    countFromRecord: ({ context }) => {
      const { sectorsPerTrack } = context.drive.geometry;
      const record = state.scratchWords(context, 1)[0] >> FIELD.RECORD_SHIFT;
      const before = (record - state.wantedRecord(context) + sectorsPerTrack) % sectorsPerTrack;
      context.moved = FROM_SEARCH.has(codeOf(context)) ? before : before + 1;
    },
    keepGoodRecords: ({ context }) =>
      state.finishRecords(context, FROM_SEARCH.has(codeOf(context)) ? context.moved : context.moved - 1),
    keepAllRecords: ({ context }) => state.finishRecords(context, context.moved),
    planRecovery: ({ context }) => {
      context.needsRezero = MISPLACED.has(codeOf(context)) || (context.unitStatus & FAULT_LINES) !== 0;
    },
    requestEcc: ({ context }) => issue(context, 'request-ecc'),
    applyCorrection: ({ context }) => {
      const { memory, drive } = context;
      const [place, pattern] = state.scratchWords(context, NO_CORRECTION.length);
      const address = state.bufferOf(context, context.moved - 1);
      const record = memory.getBlock(address, drive.sectorBytes);
      memory.putBlock(address, drive.sectorBytes, corrected(record, state.recordWords(context), [place, pattern]));
    },
  },
});
